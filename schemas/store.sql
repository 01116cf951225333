-- Store format 1, from drilltrack/store/sql/.

CREATE TABLE meta (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
) STRICT;

CREATE TABLE offices (
    id TEXT PRIMARY KEY
) STRICT;

CREATE TABLE imports (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL CHECK (kind IN ('sheet', 'bundle')),
    file TEXT NOT NULL,
    made_at TEXT NOT NULL,
    made_by TEXT NOT NULL,
    undone INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE deliveries (
    office TEXT NOT NULL REFERENCES offices (id),
    import INTEGER NOT NULL REFERENCES imports (id),
    written_at TEXT NOT NULL,
    PRIMARY KEY (office, import)
) STRICT;

CREATE TABLE records (
    id INTEGER PRIMARY KEY,
    uid TEXT NOT NULL,
    kind TEXT NOT NULL,
    office TEXT NOT NULL REFERENCES offices (id),
    number INTEGER NOT NULL,
    parent INTEGER REFERENCES records (id),
    day TEXT,
    live INTEGER NOT NULL,
    UNIQUE (kind, office, number)
) STRICT;

CREATE INDEX records_by_day ON records (kind, office, live, day);

CREATE INDEX records_by_parent ON records (parent) WHERE parent IS NOT NULL;

CREATE TABLE revisions (
    id INTEGER PRIMARY KEY,
    uid TEXT NOT NULL UNIQUE,
    record INTEGER NOT NULL REFERENCES records (id),
    parents TEXT NOT NULL,
    is_current INTEGER NOT NULL,
    made_at TEXT NOT NULL,
    made_by TEXT NOT NULL,
    reason TEXT NOT NULL,
    store TEXT NOT NULL,
    breadth INTEGER NOT NULL,
    import INTEGER REFERENCES imports (id),
    fact TEXT NOT NULL CHECK (json_valid(fact))
) STRICT;

CREATE INDEX revisions_by_record ON revisions (record, is_current);

CREATE INDEX revisions_by_import ON revisions (import) WHERE import IS NOT NULL;

CREATE TABLE listings (
    record INTEGER NOT NULL REFERENCES records (id) ON DELETE CASCADE,
    import INTEGER NOT NULL REFERENCES imports (id),
    PRIMARY KEY (record, import)
) STRICT, WITHOUT ROWID;

CREATE TABLE drilled (
    office TEXT NOT NULL,
    element TEXT NOT NULL,
    day TEXT NOT NULL,
    record INTEGER NOT NULL REFERENCES records (id),
    alone INTEGER NOT NULL,
    PRIMARY KEY (office, element, day, record)
) STRICT, WITHOUT ROWID;

CREATE INDEX drilled_by_record ON drilled (record);

CREATE TABLE files (
    sha256 TEXT PRIMARY KEY,
    content BLOB NOT NULL
) STRICT;

CREATE TABLE packs (
    id INTEGER PRIMARY KEY,
    pack TEXT NOT NULL,
    toml TEXT
) STRICT;

CREATE TABLE store_log (
    id INTEGER PRIMARY KEY,
    made_at TEXT NOT NULL,
    made_by TEXT NOT NULL,
    what TEXT NOT NULL
) STRICT;

CREATE TABLE calendar_events (
    uid TEXT PRIMARY KEY,
    digest TEXT NOT NULL,
    sequence INTEGER NOT NULL,
    changed_at TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE notices (
    audience TEXT NOT NULL,
    notice TEXT NOT NULL,
    PRIMARY KEY (audience, notice)
) STRICT, WITHOUT ROWID;

CREATE TABLE users (
    name TEXT PRIMARY KEY COLLATE NOCASE,
    role TEXT NOT NULL CHECK (role IN ('staff', 'manager', 'region', 'admin')),
    scope TEXT,
    password_hash TEXT NOT NULL
) STRICT;

CREATE TABLE sign_ins (
    token_hash TEXT PRIMARY KEY,
    user TEXT NOT NULL COLLATE NOCASE REFERENCES users (name) ON DELETE CASCADE,
    expires_at TEXT NOT NULL
) STRICT;

CREATE TABLE feeds (
    scope TEXT PRIMARY KEY,
    token TEXT NOT NULL UNIQUE
) STRICT;

CREATE TABLE submissions (
    token TEXT PRIMARY KEY,
    outcome TEXT NOT NULL
) STRICT, WITHOUT ROWID;
