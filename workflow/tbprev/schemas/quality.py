"""The tables on the records themselves."""

from tbprev.schemas.fields import Count, Model, Topic, count, key, nullable
from tbprev.schemas.shared import Provisional, Tallies

TOPIC = Topic("Records and cases", page="cases.md")


@TOPIC.table("flow")
class FlowTable(Model):
    """What became of the rows that were read."""

    fate: str = key(one_of=("case", "merged", "excluded", "rejected"))
    reason: str = nullable()
    rows: Count = count()


@TOPIC.table("files")
class FilesTable(Model):
    """The input files, oldest first."""

    order: Count = count()
    file: str = key()
    role: str = key()
    rows: Count = count()
    rejected: Count = count()
    first_date: str = nullable()
    last_date: str = nullable()


@TOPIC.table("findings")
class FindingsTable(Model):
    """Warnings and notes on data quality."""

    level: str = key()
    topic: str = key()
    message: str = key()


@TOPIC.table("set_aside")
class SetAsideTable(Tallies):
    """The counted cases, then each group that was left out or read as untested."""

    what: str = key()
    matters: bool = key("whether counting them could move the answer")
    mend: str = nullable()


@TOPIC.table("missingness")
class MissingnessTable(Model):
    """How many cases lack each factor."""

    factor: str = key()
    cases: Count = count()
    missing: Count = count()


@TOPIC.table("unmapped")
class UnmappedTable(Model):
    """Each value that was read as missing."""

    file: str = key()
    column: str = key()
    value: str = key()
    rows: Count = count()
    mend: str = key()


@TOPIC.table("reporting")
class ReportingTable(Provisional):
    """The cases in each period."""

    period: str = key()
    cases: Count = count()
    flag: str = nullable("`gap`, `incomplete`, `drop`, `jump` or blank")


@TOPIC.table("linkage")
class LinkageTable(Model):
    """How the laboratory's files join the register."""

    status: str = key(one_of=("matched", "register only", "laboratory only"))
    cases: Count = count()


@TOPIC.table("resistant_linkage")
class ResistantLinkageTable(Model):
    """How a register of resistant cases joins the rest."""

    status: str = key(one_of=("matched", "added", "left out"))
    cases: Count = count()


@TOPIC.table("drugs")
class DrugsTable(Tallies):
    """Each drug's results."""

    drug: str = key()
    conflicts: Count = count("cases with both R and S at baseline")
    late_results: Count = count("cases with a result after the baseline")
    late_resistant: Count = count("cases that are R only then")


@TOPIC.table("assay_mix")
class AssayMixTable(Model):
    """What each source said in each period, for drugs with several sources."""

    drug: str = key()
    source: str = key()
    period: str = key()
    tested: Count = count()
    resistant: Count = count()


@TOPIC.table("isoniazid_testing")
class IsoniazidTestingTable(Tallies):
    """Isoniazid's results, by the result for rifampicin."""

    rifampicin: str = key(one_of=("R", "S"))


@TOPIC.table("who_annual")
class WhoAnnualTable(Model):
    """Each year's cases under WHO's names. It needs `confirmed`, `pulmonary` and `history`."""

    year: str = key()
    pulm_labconf_new: Count = count("new confirmed pulmonary cases")
    r_rlt_new: Count = count("those with a rifampicin result")
    rr_new: Count = count("those resistant")
    pulm_labconf_ret: Count = count("previously treated")
    r_rlt_ret: Count = count()
    rr_ret: Count = count()
    pulm_labconf_unk: Count = count("unknown history")
