-- Database format 3, from drilltrack/database/sql/.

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
    written_at TEXT NOT NULL, as_of TEXT,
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
    live INTEGER NOT NULL, merged TEXT,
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
, listed TEXT, withdraws TEXT NOT NULL DEFAULT '', format INTEGER NOT NULL DEFAULT 1, from_export INTEGER NOT NULL DEFAULT 0) STRICT;

CREATE INDEX revisions_by_record ON revisions (record, is_current);

CREATE INDEX revisions_by_import ON revisions (import) WHERE import IS NOT NULL;

CREATE TABLE drilled (
    office TEXT NOT NULL,
    element TEXT NOT NULL,
    day TEXT NOT NULL,
    record INTEGER NOT NULL REFERENCES records (id),
    alone INTEGER NOT NULL, people TEXT,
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
    notice TEXT NOT NULL, told_on TEXT,
    PRIMARY KEY (audience, notice)
) STRICT, WITHOUT ROWID;

CREATE TABLE users (
    name TEXT PRIMARY KEY COLLATE NOCASE,
    role TEXT NOT NULL CHECK (role IN ('staff', 'manager', 'region', 'admin')),
    scope TEXT,
    password_hash TEXT NOT NULL
, person TEXT) STRICT;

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

CREATE TABLE repeats (
    revision TEXT NOT NULL REFERENCES revisions (uid) ON DELETE CASCADE ON UPDATE CASCADE,
    import INTEGER NOT NULL REFERENCES imports (id),
    PRIMARY KEY (revision, import)
) STRICT, WITHOUT ROWID;

CREATE INDEX repeats_by_import ON repeats (import);

CREATE TABLE links (
    stint INTEGER PRIMARY KEY REFERENCES records (id) ON DELETE CASCADE,
    page TEXT NOT NULL UNIQUE,
    feed TEXT NOT NULL UNIQUE
) STRICT;

CREATE TABLE answers (
    office TEXT NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (office, kind, subject)
) STRICT, WITHOUT ROWID;

CREATE TABLE invitations (
    user TEXT PRIMARY KEY COLLATE NOCASE REFERENCES users (name) ON DELETE CASCADE,
    token_hash TEXT NOT NULL UNIQUE,
    expires_at TEXT NOT NULL,
    -- Whoever made it has seen the link, so it ends with their own account or password.
    made_by TEXT COLLATE NOCASE REFERENCES users (name) ON DELETE CASCADE
) STRICT;

CREATE TABLE attempts (
    name TEXT NOT NULL,
    address TEXT NOT NULL,
    made_at TEXT NOT NULL
) STRICT;

CREATE VIEW drills AS
SELECT
    office || '-' || number AS id,
    office,
    day AS date,
    (SELECT group_concat(value, ';') FROM json_each(fact, '$.elements')) AS elements,
    json_extract(fact, '$.type') AS type,
    json_extract(fact, '$.partner') AS partner,
    coalesce(json_extract(fact, '$.changes'), '') AS changes,
    coalesce(json_extract(fact, '$.notes'), '') AS notes,
    uid
FROM (
    SELECT r.*, coalesce(r.merged, v.fact) AS fact
    FROM records AS r JOIN revisions AS v ON v.record = r.id AND v.is_current
    WHERE r.kind = 'drill' AND r.live
);

CREATE VIEW drill_elements AS
SELECT r.office || '-' || r.number AS drill, r.office, r.day AS date, e.value AS element
FROM records AS r JOIN revisions AS v ON v.record = r.id AND v.is_current,
    json_each(coalesce(r.merged, v.fact), '$.elements') AS e
WHERE r.kind = 'drill' AND r.live;

CREATE VIEW stints AS
SELECT
    r.office || '-R' || coalesce(earliest.number, r.number) AS person,
    r.office,
    json_extract(v.fact, '$.name') AS name,
    json_extract(v.fact, '$.email') AS email,
    json_extract(v.fact, '$.joined') AS joined,
    json_extract(v.fact, '$.left') AS left_on,
    coalesce(
        (SELECT json_extract(value, '$.position') FROM json_each(v.fact, '$.postings')
        WHERE json_extract(value, '$.start') <= date() AND json_type(value, '$.position') NOTNULL
        ORDER BY key DESC),
        json_extract(v.fact, '$.position'),
        ''
    ) AS position,
    coalesce(
        (SELECT json_extract(value, '$.bound') FROM json_each(v.fact, '$.postings')
        WHERE json_extract(value, '$.start') <= date() AND json_type(value, '$.bound') NOTNULL
        ORDER BY key DESC),
        json_extract(v.fact, '$.bound'),
        1
    ) AS bound
FROM records AS r JOIN revisions AS v ON v.record = r.id AND v.is_current
LEFT JOIN records AS earliest ON earliest.live
    AND earliest.id = (SELECT record FROM revisions WHERE uid = json_extract(v.fact, '$.first'))
WHERE r.kind = 'person' AND r.live;

CREATE VIEW people AS
SELECT person AS id, office, name, email, position, bound, max(joined) AS joined, left_on
FROM stints GROUP BY person;

CREATE VIEW took_part AS
WITH
    listed AS MATERIALIZED (
        SELECT
            r.id, r.office, v.fact, r.office || '-R' || coalesce(earliest.number, r.number) AS person
        FROM records AS r JOIN revisions AS v ON v.record = r.id AND v.is_current
        LEFT JOIN records AS earliest ON earliest.live AND earliest.id =
            (SELECT record FROM revisions WHERE uid = json_extract(v.fact, '$.first'))
        WHERE r.kind = 'person' AND r.live
    ),
    bearers AS MATERIALIZED (
        SELECT office, lower(replace(n.value, '.', '')) AS name, min(person) AS person
        FROM listed, json_each(
            json_insert(
                coalesce(json_extract(fact, '$.former_names'), '[]'),
                '$[#]',
                json_extract(fact, '$.name')
            )
        ) AS n
        WHERE n.value NOT IN (SELECT value FROM json_each(fact, '$.shared_names'))
        GROUP BY 1, 2 HAVING count(DISTINCT person) = 1
    ),
    named AS (
        SELECT
            r.office, r.number, r.day,
            iif(p.type = 'text', p.value, json_extract(p.value, '$.name')) AS name,
            iif(p.type = 'text', NULL, json_extract(p.value, '$.person')) AS uid
        FROM records AS r JOIN revisions AS v ON v.record = r.id AND v.is_current,
            json_each(coalesce(r.merged, v.fact), '$.people') AS p
        WHERE r.kind = 'drill' AND r.live
    )
SELECT
    named.office || '-' || number AS drill,
    named.office,
    day AS date,
    coalesce(listed.person, bearers.person) AS person,
    named.name
FROM named
LEFT JOIN revisions AS own ON own.uid = named.uid
LEFT JOIN listed ON listed.id = own.record
LEFT JOIN bearers ON bearers.office = named.office
    AND bearers.name = lower(replace(named.name, '.', ''));

CREATE INDEX revisions_kept_from ON revisions (record)
WHERE listed IS NULL AND instr(fact, '"kept_from"');

CREATE INDEX replaced_revisions
ON revisions (json_extract(fact, '$.partner'), json_extract(fact, '$.date')) WHERE NOT is_current;
