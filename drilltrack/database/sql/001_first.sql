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

-- When the bundle that brought an office's records was written: how fresh they are.
CREATE TABLE deliveries (
    office TEXT NOT NULL REFERENCES offices (id),
    import INTEGER NOT NULL REFERENCES imports (id),
    written_at TEXT NOT NULL,
    PRIMARY KEY (office, import)
) STRICT;

-- A drill, setting, tracking, exemption, person, action, attachment, plan or cue.
-- `day` and `live` repeat the current revision, so that they can be indexed.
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

-- Every version of every record. A record's uid is that of its first revision.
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

-- Drills that an import listed and the store already had. Undoing another import leaves them.
CREATE TABLE listings (
    record INTEGER NOT NULL REFERENCES records (id) ON DELETE CASCADE,
    import INTEGER NOT NULL REFERENCES imports (id),
    PRIMARY KEY (record, import)
) STRICT, WITHOUT ROWID;

-- A row for each element of each drill that is neither void nor a real event. Status asks only
-- for the last row before a date, which costs the same however long the history is.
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

-- A store's own rule packs. The last row for an id stands; a NULL text withdraws the pack.
CREATE TABLE packs (
    id INTEGER PRIMARY KEY,
    pack TEXT NOT NULL,
    toml TEXT
) STRICT;

-- Changes to the store as a whole: packs, accounts, feeds, purges.
CREATE TABLE store_log (
    id INTEGER PRIMARY KEY,
    made_at TEXT NOT NULL,
    made_by TEXT NOT NULL,
    what TEXT NOT NULL
) STRICT;

-- What each calendar event last said, so that its SEQUENCE can rise when that changes.
CREATE TABLE calendar_events (
    uid TEXT PRIMARY KEY,
    digest TEXT NOT NULL,
    sequence INTEGER NOT NULL,
    changed_at TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- Reminders that have gone out.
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

-- Forms that have been carried out, so that a second submit does nothing.
CREATE TABLE submissions (
    token TEXT PRIMARY KEY,
    outcome TEXT NOT NULL
) STRICT, WITHOUT ROWID;
