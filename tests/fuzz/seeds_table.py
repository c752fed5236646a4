from table_files import DATA_V1, VOICE_V1, body_of


def seeds():
    for path in DATA_V1, VOICE_V1:
        yield path.read_bytes()
        yield path.read_text()[:200].encode("utf-16")
        yield body_of(path.read_text()).encode()
