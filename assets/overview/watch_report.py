"""The watch list in the report: its page, its part of the first page, and a name's reasons."""

from assets.ratings.report import AGENCIES
from assets.report.blocks import Brief, Listing, NamePart, Section, Tile
from warehouse.store.connection import literal

_AGENCIES = ", ".join(f"'{code}': {literal(name)}" for code, name in AGENCIES.items())

# Each reason's figure and detail in words. The detail of a rating names its agency by code.
_WORDED = f"""WITH worded AS (
        SELECT *, nullif(concat_ws(', ',
            CASE family
                WHEN 'step-up' THEN printf('NPV %.2f', value)
                WHEN 'ratings' THEN printf('%.0f %s', value, if(value = 1, 'notch', 'notches'))
                ELSE printf('%.1f%%', 100 * value) END,
            if(family = 'ratings', array_to_string(
                [coalesce(MAP {{{_AGENCIES}}}[word], word) FOR word IN string_split(detail, ' ')], ' '),
                coalesce(detail, bond_id))), '') AS words,
            if(status = 'in_default', NULL, nullif(status, 'ok')) AS caution
        FROM watch_list
    )"""

# Amounts in several currencies are not added up, but listed.
_EXPOSURE = 'exposure AS "Exposure", if(exposure IS NULL, held_in, NULL) AS "Held in"'

_BY_NAME = f"""SELECT coalesce(name, id) AS "Name", company_key, {_EXPOSURE},
        string_agg(reason || coalesce(' (' || words || ')', ''), '; '
            ORDER BY reason <> 'defaulted', reason, bond_id) AS "Why",
        string_agg(DISTINCT caution, ', ' ORDER BY caution) AS caution"""
_GROUPED = "GROUP BY company_key, id, name, reasons, exposure, held_in"
_BY_EXPOSURE = """exposure DESC NULLS LAST, held_in IS NULL, bool_or(reason = 'in default'),
        reasons DESC, max(value) FILTER (family IN ('pd', 'ruin', 'repayment')) DESC NULLS LAST,
        company_key"""

_ALL = Listing(
    "Names to look at",
    None,
    f"""
    {_WORDED}
    {_BY_NAME},
        max(evidence_date) AS "Evidence of", id AS "Id"
    FROM worded {_GROUPED}
    ORDER BY max(evidence_date) FILTER (reason = 'defaulted') DESC NULLS LAST,
        {_BY_EXPOSURE}
    """,
    most=2000,
)

_DEFAULTS = Listing(
    "New defaults",
    None,
    f"""
    {_WORDED}
    SELECT coalesce(name, id) AS "Name", company_key, {_EXPOSURE}, evidence_date AS "Date",
        if(family = 'mortality', 'default on ', '') || words AS "Event", caution
    FROM worded WHERE reason = 'defaulted' ORDER BY exposure DESC NULLS LAST, evidence_date DESC, company_key
    """,
    most=3,
)

_FIRST = Listing(
    "Names to look at",
    None,
    f"""
    {_WORDED}
    {_BY_NAME}
    FROM worded WHERE reason <> 'defaulted' {_GROUPED}
    ORDER BY {_BY_EXPOSURE}
    """,
    empty="No name is past a limit of the watch list.",
    most=5,
)

_REASONS = Listing(
    "Why it is on the watch list",
    None,
    f"""
    {_WORDED}
    SELECT company_key AS choice, reason AS "Reason", words AS "Figure or event", caution,
        evidence_date AS "Evidence of"
    FROM worded ORDER BY company_key, reason <> 'defaulted', reason, bond_id
    """,
)

WATCH_LIST = Section(
    "watch-list",
    "Watch list",
    "New defaults, then the names past a limit, the largest exposure first. The limits are the [overview] "
    "settings.",
    (_ALL,),
    tile=Tile("name%s to watch", "SELECT count(DISTINCT company_key) FROM watch_list"),
    briefs=(Brief(40, _DEFAULTS, is_wide=True), Brief(50, _FIRST, is_wide=True)),
    name_parts=(NamePart(10, _REASONS),),
    cached_views=("companies", "known_names", "known_defaults", "movers", "watch_list"),
)
