#ifndef CLI_COMMANDS_TABLE_SUBCOMMANDS_H
#define CLI_COMMANDS_TABLE_SUBCOMMANDS_H

#include "cli/command.h"

extern const struct command table_command_build, table_command_show;

#endif
