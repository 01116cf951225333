-- Facts gain fields in this format, so an older release must refuse the database.

-- The few sign-offs that were split off a drill. The first test skips a sheet's rows at no cost.
CREATE INDEX revisions_kept_from ON revisions (record)
WHERE listed IS NULL AND instr(fact, '"kept_from"');

-- Format 2 named that drill only in the reason. Link each such sign-off, unless someone has since
-- amended it, or has cleared its elements from the drill's last person, which left it on its own.
UPDATE revisions SET fact = json_set(revisions.fact, '$.kept_from', source.uid)
FROM revisions AS split
JOIN records AS kept ON kept.id = split.record AND kept.live AND kept.merged IS NULL
JOIN records AS source ON source.kind = 'drill' AND source.office = kept.office
    AND source.number = substr(split.reason, instr(split.reason, '-') + 1)
WHERE split.reason LIKE 'Kept from %' AND split.parents = '' AND revisions.record = kept.id
    -- A drill's number can differ between databases, so check that it was cleared at that moment.
    AND EXISTS (
        SELECT 1 FROM revisions AS v WHERE v.record = source.id
        AND (v.reason, v.made_at, v.store) = ('Cleared from the grid', split.made_at, split.store)
    )
    AND NOT EXISTS (
        SELECT 1 FROM revisions AS v WHERE v.record = kept.id
        AND v.reason NOT IN (split.reason, 'Cleared from the grid')
    )
    AND NOT EXISTS (
        SELECT 1 FROM revisions AS v, json_each(split.fact, '$.elements') AS element
        WHERE v.record = source.id AND v.reason = 'Cleared from the grid' AND (
            json_extract(v.fact, '$.void')
            OR element.value NOT IN (SELECT value FROM json_each(v.fact, '$.elements'))
        )
    );

-- What corrected records used to say, to find a backup whose date or partner has since changed.
CREATE INDEX replaced_revisions
ON revisions (json_extract(fact, '$.partner'), json_extract(fact, '$.date')) WHERE NOT is_current;

-- Whether a sheet revision came from a file that drilltrack exported.
ALTER TABLE revisions ADD COLUMN from_export INTEGER NOT NULL DEFAULT 0;

-- How recent the sender's data for the office was. It is NULL if the sender had none.
ALTER TABLE deliveries ADD COLUMN as_of TEXT;

UPDATE deliveries SET as_of = written_at;
