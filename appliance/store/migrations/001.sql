-- What is cheap to list. All but the origin and the sleeper's edits follows from the result.
CREATE TABLE nights (
    id TEXT PRIMARY KEY,
    source TEXT NOT NULL,
    offset_s REAL NOT NULL,
    duration_s REAL NOT NULL,
    origin TEXT NOT NULL,
    setup TEXT NOT NULL,
    edits TEXT NOT NULL,
    date TEXT NOT NULL,
    start_unix_s REAL NOT NULL,
    in_bed_s REAL NOT NULL,
    by_day INTEGER NOT NULL,
    nap INTEGER NOT NULL DEFAULT 0,
    listed INTEGER NOT NULL DEFAULT 1,
    listing BLOB NOT NULL,
    profile TEXT NOT NULL
);
CREATE INDEX nights_by_date ON nights (date, start_unix_s, id);
CREATE INDEX nights_by_source ON nights (source, offset_s);
CREATE INDEX nights_by_start ON nights (start_unix_s);
CREATE INDEX nights_by_duration ON nights (duration_s);

-- One row, which changes whenever a night does.
CREATE TABLE revision (number INTEGER NOT NULL);
INSERT INTO revision VALUES (0);

CREATE TABLE results (
    id TEXT PRIMARY KEY REFERENCES nights (id) ON DELETE CASCADE,
    windows BLOB NOT NULL,
    night BLOB NOT NULL
);

CREATE TABLE events (
    unix_s REAL NOT NULL,
    level TEXT NOT NULL,
    message TEXT NOT NULL,
    UNIQUE (unix_s, message)
);

CREATE TABLE documents (
    name TEXT PRIMARY KEY,
    json TEXT NOT NULL
);

CREATE TABLE batches (
    device TEXT NOT NULL,
    name TEXT NOT NULL,
    start_unix_s REAL NOT NULL,
    end_unix_s REAL NOT NULL,
    payload BLOB NOT NULL,
    PRIMARY KEY (device, name)
);
CREATE INDEX batches_by_end ON batches (end_unix_s, start_unix_s, device);
