-- What a sheet said of the drill, if the revision is a listing. Empty when that is `fact` itself.
ALTER TABLE revisions ADD COLUMN listed TEXT;

-- The uids of the listings that the revision takes back, if it undoes an import.
ALTER TABLE revisions ADD COLUMN withdraws TEXT NOT NULL DEFAULT '';

ALTER TABLE revisions ADD COLUMN format INTEGER NOT NULL DEFAULT 1;

-- The drill as it stands, where that is more or less than its current revision says.
ALTER TABLE records ADD COLUMN merged TEXT;

-- Imports that said just what an earlier listing had. It is withdrawn when the last is undone.
CREATE TABLE repeats (
    revision TEXT NOT NULL REFERENCES revisions (uid) ON DELETE CASCADE ON UPDATE CASCADE,
    import INTEGER NOT NULL REFERENCES imports (id),
    PRIMARY KEY (revision, import)
) STRICT, WITHOUT ROWID;

CREATE INDEX repeats_by_import ON repeats (import);

-- The uid of the person on the staff list whose account it is.
ALTER TABLE users ADD COLUMN person TEXT;

-- Who the drill names: a line for each, with a tab before the uid of their record if they have
-- one. NULL once purged. Participation is read from here, without decoding any drill.
ALTER TABLE drilled ADD COLUMN people TEXT;

-- The day on which a notice last went out, so that it can be repeated.
ALTER TABLE notices ADD COLUMN told_on TEXT;

-- The secrets of a person's own page and calendar. They end with that stint on the staff list.
CREATE TABLE links (
    stint INTEGER PRIMARY KEY REFERENCES records (id) ON DELETE CASCADE,
    page TEXT NOT NULL UNIQUE,
    feed TEXT NOT NULL UNIQUE
) STRICT;

-- What someone has said that a heading or a text in an office's tables means. `office` is empty
-- for a file of several offices. A row of kind 'kept' is a listing that its sheet has dropped.
CREATE TABLE answers (
    office TEXT NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (office, kind, subject)
) STRICT, WITHOUT ROWID;

-- A link with which someone chooses their password. Until they do, its hash is empty.
CREATE TABLE invitations (
    user TEXT PRIMARY KEY COLLATE NOCASE REFERENCES users (name) ON DELETE CASCADE,
    token_hash TEXT NOT NULL UNIQUE,
    expires_at TEXT NOT NULL,
    -- Whoever made it has seen the link, so it ends with their own account or password.
    made_by TEXT COLLATE NOCASE REFERENCES users (name) ON DELETE CASCADE
) STRICT;

-- Sign-ins that have lately failed. The name is hashed, since people type passwords there.
CREATE TABLE attempts (
    name TEXT NOT NULL,
    address TEXT NOT NULL,
    made_at TEXT NOT NULL
) STRICT;

-- The views are for other programs. docs/scripting.md describes them, and they keep their columns.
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

-- A name with no uid counts for whoever was first listed under it.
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
