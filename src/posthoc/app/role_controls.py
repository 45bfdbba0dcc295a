"""A menu for the role of each dimension, beside the cells."""

from htmltools import Tag, tags

from posthoc.app.fields import Answers
from posthoc.readers.tables.reading import Role
from posthoc.readers.tables.table import Table, findings_of, questions_of
from posthoc.report.blocks import visible
from posthoc.report.dimensions import DimensionRow, dimension_rows

_CHOICES = {
    Role.GROUPS: "Groups to compare",
    Role.REPEATED: "Repeated measures",
    Role.OUTCOMES: "Analyse each apart",
    Role.SUBJECT: "One animal or sample",
    Role.BLOCK: "Block",
    Role.COVARIATE: "Covariate",
    Role.REPLICATES: "Independent replicates",
    Role.IGNORED: "Ignore",
}
# The roles of the headings over a long table's columns of values.
_OF_VALUE_COLUMNS = (Role.GROUPS, Role.REPEATED, Role.OUTCOMES)


def chosen_roles(answers: Answers) -> dict[int, Role]:
    """Return the role in each menu, by the dimension's position in its table."""
    return {int(name.removeprefix("role-")): Role(role) for name, (role,) in answers.items()}


def _menu(table: Table, row: DimensionRow) -> Tag:
    """Return the menu of one dimension's roles, under its name and a few of its labels."""
    assert row.dimension is not None
    name = f"role-{findings_of(table).reading.matrix.dimensions.index(row.dimension)}"
    roles = _CHOICES if row.name or row.dimension.of_rows else _OF_VALUE_COLUMNS
    options = (
        tags.option(_CHOICES[role], value=role.value, selected=role == row.role)
        for role in dict.fromkeys([*roles, Role(row.role)])
    )
    label = tags.label(
        tags.strong(visible(row.dimension.heading or row.place[0].upper() + row.place[1:])),
        tags.span(visible(f" {row.labels}"), class_="hint"),
        **{"for": name},
    )
    menu = tags.select(
        {"data-shiny-no-bind-input": True}, *options, id=name, name=name, class_="form-select"
    )
    return tags.div({"data-field": name}, label, menu, class_=f"role role-{row.role}")


def role_form(table: Table, version: int) -> Tag | None:
    """Return the menus. Those of unused labels are folded away, unless the table was refused."""
    if table.roles.get("value") == ["*"]:
        return None
    every = [row for row in dimension_rows(table, every=True) if row.dimension]
    usual = {row.dimension for row in dimension_rows(table)}
    shown = [row for row in every if row.dimension in usual or not table.roles]
    others = [_menu(table, row) for row in every if row not in shown]
    assumed = (
        tags.p(visible(f"{question} If that is wrong, change a role above."), class_="doubt")
        for question in questions_of(table)
        if question.is_about_roles
    )
    return tags.form(
        {"data-input": "roles", "data-version": version, "aria-label": "What the labels are"},
        *(_menu(table, row) for row in shown),
        tags.details(tags.summary("Other labels"), *others) if others else None,
        *assumed,
        id="roles",
    )
