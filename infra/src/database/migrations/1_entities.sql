-- One row. Every write locks it first, so positions in the change log are in the order of commit.
CREATE TABLE quoin_state (
    last_change BIGINT NOT NULL,
    configuration BIGINT NOT NULL,
    serials TEXT NOT NULL -- JSON: the last serial number of each entity type
);
INSERT INTO quoin_state VALUES (0, 0, '{}');

CREATE TABLE quoin_setting (name TEXT PRIMARY KEY, value TEXT NOT NULL);

CREATE TABLE quoin_change (id INTEGER PRIMARY KEY, subject TEXT NOT NULL);

CREATE TABLE quoin_entity (
    entity INTEGER PRIMARY KEY, -- the id of its first revision, and so its place in order of creation
    id BLOB NOT NULL UNIQUE,
    entity_type TEXT NOT NULL,
    bundle TEXT NOT NULL,
    serial BIGINT NOT NULL,
    current_revision BIGINT NOT NULL,
    latest_revision BIGINT NOT NULL,
    drafts TEXT -- JSON: a revision id for each language
);
CREATE UNIQUE INDEX quoin_entity_by_serial ON quoin_entity (entity_type, serial);

CREATE TABLE quoin_revision (
    id INTEGER PRIMARY KEY, -- the position of the change that made it
    entity BIGINT NOT NULL,
    document TEXT NOT NULL
);
CREATE INDEX quoin_revision_by_entity ON quoin_revision (entity, id);

-- The tables below describe current revisions, and can be made again from their documents.

CREATE TABLE quoin_translation (
    entity BIGINT NOT NULL,
    langcode TEXT NOT NULL,
    id BLOB NOT NULL,
    entity_type TEXT NOT NULL,
    bundle TEXT NOT NULL,
    is_original BOOLEAN NOT NULL,
    published BOOLEAN NOT NULL,
    owner BLOB,
    PRIMARY KEY (entity, langcode)
) WITHOUT ROWID;
CREATE INDEX quoin_translation_by_bundle ON quoin_translation (entity_type, bundle, entity, langcode, published, is_original);

CREATE TABLE quoin_lookup (
    entity BIGINT NOT NULL,
    langcode TEXT NOT NULL,
    field INTEGER NOT NULL,
    property TEXT NOT NULL,
    delta INTEGER NOT NULL,
    value BLOB NOT NULL, -- the start of the value's key
    PRIMARY KEY (entity, langcode, field, property, delta)
) WITHOUT ROWID;
CREATE INDEX quoin_lookup_by_value ON quoin_lookup (field, property, value, entity, langcode);

-- The whole of each key that quoin_lookup had to cut.
CREATE TABLE quoin_long_lookup (
    entity BIGINT NOT NULL,
    langcode TEXT NOT NULL,
    field INTEGER NOT NULL,
    property TEXT NOT NULL,
    delta INTEGER NOT NULL,
    value BLOB NOT NULL,
    PRIMARY KEY (entity, langcode, field, property, delta)
);

CREATE TABLE quoin_claim (claim BLOB PRIMARY KEY, entity BIGINT NOT NULL) WITHOUT ROWID;
CREATE INDEX quoin_claim_by_entity ON quoin_claim (entity);
