"""From CSV to tbprev's three tables of counts in one DuckDB query, with no validation.

It knows the columns and their values beforehand, and may use as much memory as it likes.
"""

import json
import sys

import duckdb

QUERY = """
WITH RECURSIVE records AS MATERIALIZED (
    SELECT * REPLACE (rifampicin = 'R' AS rifampicin, isoniazid = 'R' AS isoniazid),
           rifampicin = 'R' OR isoniazid = 'R' AS any_resistant
    FROM read_csv($path, header = true, auto_detect = false, columns = {
        patient_id: 'VARCHAR', date: 'DATE', facility: 'VARCHAR', region: 'VARCHAR',
        sex: 'ENUM(''female'', ''male'')', age: 'TINYINT', history: 'ENUM(''new'', ''previous'')',
        hiv: 'ENUM(''no'', ''yes'')', rifampicin: 'VARCHAR', isoniazid: 'VARCHAR'
    })
),
episodes AS (
    SELECT patient_id, min(date) AS start, max(date) AS last_date,
           start + if(min(date) FILTER (any_resistant) < start + 365, 730, 365) AS stop
    FROM records GROUP BY patient_id
    UNION ALL
    SELECT patient_id, min(date), max(date),
           min(date) + if(min(date) FILTER (any_resistant) < min(date) + 365, 730, 365)
    FROM records JOIN episodes USING (patient_id) WHERE last_date >= stop AND date >= stop
    GROUP BY patient_id
),
cases AS (
    SELECT date_trunc('quarter', start) AS period,
           arg_min(facility, date) AS facility, arg_min(region, date) AS region,
           arg_min(sex, date) AS sex, arg_min(history, date) AS history, arg_min(hiv, date) AS hiv,
           least(greatest((arg_min(age, date) - 5) // 10, 0), 6) AS age_group,
           bool_or(rifampicin) AS rifampicin, bool_or(isoniazid) AS isoniazid
    FROM records JOIN episodes USING (patient_id) WHERE date BETWEEN start AND start + 30
    GROUP BY patient_id, start
)
SELECT region, facility, period, sex, age_group, history, hiv, count(*) AS cases,
       count(rifampicin) AS tested, count_if(rifampicin)::BIGINT AS resistant,
       count(rifampicin <> isoniazid) AS tested_for_both,
       count_if(rifampicin AND isoniazid) AS mdr, count_if(isoniazid AND NOT rifampicin) AS hr
FROM cases GROUP BY GROUPING SETS (
    (region, period, sex, age_group, history, hiv),
    (region, facility, period),
    (region, facility, sex, age_group, history, hiv)
)
"""


def main(path: str, cores: str) -> None:
    database = duckdb.connect(config={"threads": cores})
    database.execute("SET enable_progress_bar = false")
    database.execute(f"CREATE TABLE counts AS {QUERY}", {"path": path})
    totals = "SELECT sum(cases), sum(tested), sum(resistant) FROM counts WHERE facility IS NULL"
    print(json.dumps(database.execute(totals).fetchone()))


if __name__ == "__main__":
    main(*sys.argv[1:])
