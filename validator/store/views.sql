-- The views in the main schema are documented in docs/store.md. The product reads them too, so that which
-- version counts and what state a finding is in are each decided in one place.

CREATE OR REPLACE VIEW _log.current_settings AS
SELECT name, origin, arg_max(value, set_at) AS value, max(set_at) AS set_at FROM _log.settings GROUP BY name, origin;

CREATE OR REPLACE MACRO _log.address(sheets, sheet, at_row, at_column) AS
CASE WHEN sheet < 0 THEN 'line ' || (at_row + 1) ELSE
    sheets[sheet + 1] || '!'
    || CASE WHEN at_column >= 702 THEN chr(65 + (at_column - 702) // 676) ELSE '' END
    || CASE WHEN at_column >= 26 THEN chr(65 + (at_column - 26) // 26 % 26) ELSE '' END
    || chr(65 + at_column % 26) || (at_row + 1)
END;

CREATE OR REPLACE VIEW files AS
SELECT
    f.file_id, f.file, f.kind, f.sha256, c.size, f.received_at,
    coalesce((
        SELECT arg_max(l.participant, l.linked_at) FROM _log.links l WHERE l.sha256 = f.sha256 AND l.file = f.file
    ), '') AS participant,
    (
        SELECT arg_min(w.why, w.withdrawn_at) FROM _log.withdrawals w
        WHERE w.sha256 = f.sha256 AND w.withdrawn_at > f.received_at AND (w.file = f.file OR f.kind = 'submission')
    ) AS withdrawn
FROM _log.files f JOIN _log.contents c USING (sha256);

CREATE OR REPLACE VIEW submissions AS
SELECT
    file_id, f.file, f.sha256, s.exercise, s.entity, s.name, s.country, s.currency, s.level, s.type, s.parent_id,
    s.reference_date, s.component, f.received_at,
    row_number() OVER versions AS version,
    lead(file_id) OVER versions IS NULL AND f.withdrawn IS NULL AND s.exercise IN (
        SELECT unnest(from_json(value, '["VARCHAR"]')) FROM _log.current_settings WHERE name = 'exercise'
    ) AS is_current
FROM _log.submissions s JOIN files f USING (file_id)
WINDOW versions AS (PARTITION BY s.series ORDER BY f.received_at, f.sha256);

CREATE OR REPLACE VIEW all_facts AS
WITH entries AS (
    SELECT
        file_id, cell_id, NULL::VARCHAR AS line_code, f.value, t.text, f.decimals,
        _log.address(s.sheets, f.at_sheet, f.at_row, f.at_column) AS address
    FROM _log.facts f
    JOIN (SELECT file_id, from_json(sheets, '["VARCHAR"]') AS sheets FROM _log.submissions) s USING (file_id)
    LEFT JOIN _log.texts t USING (file_id, cell_id)
    UNION ALL
    SELECT e.file_id, e.cell_id, code.text, e.value, e.text, NULL, ''
    FROM (FROM _log.list_numbers UNION ALL BY NAME FROM _log.list_texts) e
    JOIN _log.cells c ON c.cell_id = e.cell_id AND c.column_code <> ''
    JOIN _log.cells head ON head.template = c.template AND head.column_code = ''
    JOIN _log.list_texts code ON code.file_id = e.file_id AND code.cell_id = head.cell_id AND code.line = e.line
)
SELECT
    file_id, s.exercise, s.entity, s.component, s.version, s.is_current, s.currency, c.template,
    coalesce(e.line_code, c.row_code) AS row_code, c.column_code, e.value, e.text, e.decimals, e.address
FROM entries e JOIN _log.cells c USING (cell_id) JOIN submissions s USING (file_id);

CREATE OR REPLACE VIEW facts AS SELECT * EXCLUDE (is_current) FROM all_facts WHERE is_current;

CREATE OR REPLACE VIEW validations AS SELECT * EXCLUDE (basis) FROM _log.validations;

CREATE OR REPLACE VIEW _log.current_results AS
SELECT participant, result_id FROM _log.validation_results
WHERE validation = (SELECT max(validation) FROM _log.validations);

CREATE OR REPLACE VIEW decisions AS SELECT * EXCLUDE (figures) FROM _log.decisions;

CREATE OR REPLACE VIEW register AS
SELECT
    a.* REPLACE (from_json(a.rules, '["VARCHAR"]') AS rules),
    (SELECT arg_min(r.why, r.revoked_at) FROM _log.revocations r WHERE r.agreement_id = a.agreement_id) AS revoked
FROM _log.agreements a;

CREATE OR REPLACE VIEW _log.cases AS
WITH spans AS (
    SELECT result_id, min(validation) AS since, max(validation) AS last_validation
    FROM _log.validation_results GROUP BY result_id
), found AS (
    SELECT f.*, min(s.since) OVER (PARTITION BY finding_id) AS first_validation, s.last_validation
    FROM _log.findings f JOIN spans s USING (result_id)
    QUALIFY row_number() OVER (PARTITION BY finding_id ORDER BY s.last_validation DESC) = 1
), decided AS (
    SELECT * FROM _log.decisions WHERE action <> 'answered'
    QUALIFY row_number() OVER (PARTITION BY finding_id ORDER BY decided_at DESC, action) = 1
), waivers AS (
    SELECT * EXCLUDE (rules), unnest(rules) AS rule FROM register WHERE revoked IS NULL
), waived AS (
    SELECT f.finding_id, w.agreement_id, w.agreed_at, w.why
    FROM found f
    JOIN waivers w ON w.rule = f.rule AND w.participant IN (f.participant, f.entity) AND w.scenario IN ('', f.scenario)
    QUALIFY row_number() OVER (PARTITION BY f.finding_id ORDER BY w.agreed_at DESC) = 1
), judged AS (
    SELECT
        f.*, d.action, d.why AS decided_why, w.agreement_id, w.why AS agreed_why,
        coalesce(d.action = 'accepted' AND d.figures = f.figures, false) AS accepted,
        -- A query or a reopening after the agreement takes this one finding out of the waiver.
        w.agreement_id IS NOT NULL AND coalesce(d.action = 'accepted' OR d.decided_at < w.agreed_at, true) AS waived
    FROM found f LEFT JOIN decided d USING (finding_id) LEFT JOIN waived w USING (finding_id)
)
SELECT
    * EXCLUDE (action, decided_why, agreement_id, agreed_why, accepted, waived),
    CASE
        WHEN last_validation < (SELECT max(validation) FROM _log.validations) THEN 'resolved'
        WHEN accepted OR waived THEN 'explained'
        WHEN action = 'queried' THEN 'queried'
        ELSE 'open'
    END AS state,
    CASE WHEN accepted THEN decided_why WHEN waived THEN agreed_why WHEN action <> 'accepted' THEN decided_why ELSE ''
    END AS why,
    CASE WHEN waived THEN agreement_id ELSE '' END AS agreement_id
FROM judged;

CREATE OR REPLACE VIEW findings AS
SELECT
    finding_id, state, severity, participant, entity, file, rule, family, scenario, message, reported, expected,
    tolerance, reference, why, agreement_id, first_validation, last_validation
FROM _log.cases;

CREATE OR REPLACE VIEW finding_cells AS
SELECT
    finding_id, cell[1] AS template, cell[2] AS row_code, cell[3] AS column_code, cell[4] AS value,
    cell[5] AS address
FROM (SELECT finding_id, unnest(from_json(cells, '[["VARCHAR"]]')) AS cell FROM _log.cases);

CREATE OR REPLACE VIEW suspects AS
SELECT
    r.participant, suspect ->> 'entity' AS entity, suspect ->> 'file' AS file, (suspect ->> 'rank')::INTEGER AS rank,
    suspect ->> 'template' AS template, suspect ->> 'row' AS row_code, suspect ->> 'column' AS column_code,
    suspect ->> 'address' AS address, (suspect ->> 'reported')::DOUBLE AS reported,
    (suspect ->> 'proposed')::DOUBLE AS proposed, suspect ->> 'cause' AS cause,
    from_json(suspect -> 'explains', '["VARCHAR"]') AS explains
FROM _log.suspects JOIN _log.current_results r USING (result_id);

CREATE OR REPLACE VIEW indicators AS
SELECT m.participant, m.entity, m.file, m.name AS indicator, m.scenario, m.copy, m.value
FROM _log.measurements m JOIN _log.current_results USING (result_id)
WHERE m.value IS NOT NULL;

CREATE OR REPLACE VIEW imports AS SELECT * FROM _log.imports;
