"""The document behind ``print(result)``, for each kind of result."""

from posthoc.model.analyses import AnyModel, ComparisonModel, OmnibusModel, SensitivityModel
from posthoc.model.tidy import length
from posthoc.report import footer
from posthoc.report.blocks import Block, Document, TextTable
from posthoc.report.digits import number, p_value
from posthoc.report.procedure_words import how_adjusted
from posthoc.report.rate_tables import rates_document
from posthoc.report.sections import fit_table, sections
from posthoc.stats.skew_t_fit import Fit

_CAVEAT = (
    "This is a check, not a menu. Report the analysis that you planned: picking the column with "
    "the smallest p-value voids the error rate."
)


def _comparison(model: ComparisonModel, brief: bool) -> Document:
    blocks: list[Block] = []
    for section in sections(model, brief):
        blocks += [section.heading, *section.verdicts, *section.tables]
    metadata = model.metadata
    shown = [block for block in blocks if block]
    is_single = brief and length(model.comparisons) == 1
    lines = footer.short_footer(model) if is_single else footer.footer(model)
    return Document(metadata.title, shown, lines, metadata.general_warnings, compact=is_single)


def _omnibus(model: OmnibusModel) -> Document:
    """Return the table of overall tests, with its footer."""
    table = model.table
    metadata = model.metadata
    labels = [name for name in ("by", "outcome", "family") if name in table]
    p_values = [name for name in ("p", "p_adj") if name in table]
    rows = [
        [
            *(table[name][i] for name in labels),
            number(table["statistic"][i], 3),
            number(table["df1"][i], 0),
            number(table["df2"][i], 1),
            *(p_value(table[name][i]) for name in p_values),
        ]
        for i in range(length(table))
    ]
    header = ["statistic", "df1", "df2", *(name.replace("_", " ") for name in p_values)]
    shown = TextTable("", [*labels, *header], rows, "l" * len(labels) + "r" * len(header))

    each = [
        (name, [*footer.method_lines(p), ("Tested", f"{p.estimand}."), *footer.resampling_lines(p)])
        for name, p in model.procedures
    ]
    lines = footer.merged(each)
    if "p_adj" in table:
        _, procedure = model.procedures[0]
        lines.append(("p adj", f"{how_adjusted(procedure)}."))
    lines += footer.data_lines(metadata)
    return Document(metadata.title, [shown], lines, metadata.general_warnings)


def _sensitivity(model: SensitivityModel) -> Document:
    """Return a row for each contrast, with its adjusted p-value under each analysis."""
    table = model.table
    count = len(model.analyses)
    metadata = model.metadata

    # A row names its stratum and its outcome only if there are several.
    firsts = range(0, length(table), count)
    keys = [name for name in ("by", "outcome") if name in table]
    keys = [name for name in keys if len({table[name][i] for i in firsts}) > 1]
    rows = []
    for i in firsts:  # Each contrast has `count` rows, one for each analysis.
        label = ": ".join(table[name][i] for name in [*keys, "contrast"])
        p_values = table["p_adj"][i : i + count]
        starred = [p_value(p) + ("*" if p <= model.alpha else " ") for p in p_values]
        rows.append([label, *starred, table["agreement"][i]])
    title = f"Adjusted p-values (* at most {model.alpha:g})"
    shown = TextTable(title, ["contrast", *model.analyses, "conclusion"], rows, f"l{'r' * count}l")

    every = [(name, p) for name, procedures in model.analyses.items() for p in procedures]
    lines = [(name, f"{p.method}, on {p.estimand}; {how_adjusted(p)}.") for name, p in every]
    lines += next(filter(None, (footer.resampling_lines(p) for _, p in every)), [])
    lines += [line for line in footer.data_lines(metadata) if line[0] != "Dropped"]
    return Document(
        metadata.title, [_CAVEAT, shown], [*dict.fromkeys(lines)], metadata.general_warnings
    )


def document_of(model: AnyModel, brief: bool = True) -> Document:
    """Return a result laid out for reading.

    A `brief` one cuts the families of three or more factors.
    """
    if isinstance(model, ComparisonModel):
        return _comparison(model, brief)
    if isinstance(model, OmnibusModel):
        return _omnibus(model)
    if isinstance(model, SensitivityModel):
        return _sensitivity(model)
    return rates_document(model)


def with_check(model: AnyModel) -> list[AnyModel]:
    """Return a result, and the check of its sensitivity if one came with it."""
    check = model.check if isinstance(model, ComparisonModel) else None
    return [model, check] if check else [model]


def fit_document(fit: Fit) -> Document:
    """Return a fitted distribution laid out for reading."""
    where = ", ".join(f"{g} {at:.5g}" for g, at in zip(fit.groups, fit.locations, strict=True))
    return Document("", [fit_table(fit), f"Locations: {where}"], [], fit.warnings)
