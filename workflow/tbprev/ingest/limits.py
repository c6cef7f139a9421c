"""What a file may hold, set well above what a national programme brings."""

LINE_BYTES = 1_000_000
COLUMNS = 2_000
TITLE_ROWS = 50
# An archive is refused only when it passes both: tables shrink 5 to 30 times.
UNPACKED_BYTES = 250_000_000
UNPACKED_RATIO = 200
IN_MEMORY_BYTES = 1_000_000_000  # a workbook, or a Parquet file inside an archive
SHEET_CELLS = 50_000_000
LEVELS_BY_FACTOR = {"facility": 200_000, "district": 200_000, "region": 6_000, "species": 6_000}
OTHER_LEVELS = 200
CODED_VALUES = 20_000  # distinct values in a column of codes, results or ages
DESIGN_VALUES = 200_000  # a survey's clusters, strata or different weights
DATE_VALUES = 200_000  # distinct values in a date column, times of day aside
RESULT_SOURCES = 63  # the bits of an int64
CASES_A_ROW = 100_000_000
OLDEST_AGE = 120
FIRST_YEAR = 1950

REJECTED_SHARE = 0.05
UNMAPPED_SHARE = 0.01
SAMPLE_ROWS = (1_000, 10_000)  # the least and most of a file's first rows that are looked over
