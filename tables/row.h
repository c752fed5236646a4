// One row of a table, from the solvers.
#ifndef TABLES_ROW_H
#define TABLES_ROW_H

#include "tables/table.h"

bool table_check_recipe(const struct table *recipe, struct error *error);

bool table_solve_row(const struct table *recipe, double load, struct table_row *row,
                     struct error *error);

#endif
