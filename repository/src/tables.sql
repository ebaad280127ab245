-- Format 1. No EXPRESS name starts with an underscore, so none of these can be an entity's.

CREATE TABLE _model (
    id   INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE
);

CREATE TABLE _schema (
    id   INTEGER PRIMARY KEY,
    name TEXT NOT NULL
);

CREATE TABLE _schema_file (
    schema   INTEGER NOT NULL REFERENCES _schema,
    position INTEGER NOT NULL,  -- from 0: the schema's own file, then those it imports
    name     TEXT NOT NULL,
    text     TEXT NOT NULL,
    PRIMARY KEY (schema, position)
);

CREATE TABLE _revision (
    model     INTEGER NOT NULL REFERENCES _model,
    number    INTEGER NOT NULL,  -- from 1
    time      INTEGER NOT NULL,  -- seconds since 1970
    source    TEXT NOT NULL,
    message   TEXT,
    schema    INTEGER REFERENCES _schema,
    instances INTEGER NOT NULL,
    added     INTEGER NOT NULL,
    changed   INTEGER NOT NULL,
    removed   INTEGER NOT NULL,
    sequence  TEXT NOT NULL,     -- the order of the instances, as ranges: [[first, last], ...]
    PRIMARY KEY (model, number)
);

CREATE TABLE _kind (
    id     INTEGER PRIMARY KEY,
    entity TEXT NOT NULL,
    parts  TEXT  -- of a complex instance: [[entity, number of values], ...]
);

CREATE TABLE _header (
    model    INTEGER NOT NULL REFERENCES _model,
    revision INTEGER NOT NULL,
    position INTEGER NOT NULL,
    id       INTEGER NOT NULL,
    kind     INTEGER NOT NULL REFERENCES _kind,
    data     TEXT NOT NULL,
    PRIMARY KEY (model, revision, position)
) WITHOUT ROWID;

CREATE TABLE _instance (
    model INTEGER NOT NULL REFERENCES _model,
    id    INTEGER NOT NULL,
    since INTEGER NOT NULL,  -- the first revision that has this row
    until INTEGER,           -- the first that does not
    kind  INTEGER NOT NULL REFERENCES _kind,
    data  TEXT NOT NULL,     -- the values, as a JSON array
    PRIMARY KEY (model, id, since)
) WITHOUT ROWID;

CREATE INDEX _instance_by_kind ON _instance (kind, model, until);

CREATE VIEW _latest AS
SELECT model, max(number) AS number, schema FROM _revision GROUP BY model;

CREATE VIEW _current AS
SELECT m.name AS _model, i.id AS _id, k.entity AS _entity, r.schema, i.kind, i.data
FROM _instance i
JOIN _model m ON m.id = i.model
JOIN _kind k ON k.id = i.kind
JOIN _revision r ON r.model = m.id AND r.number = (SELECT max(number) FROM _revision WHERE model = m.id)
WHERE i.until IS NULL;
