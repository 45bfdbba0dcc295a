"""The steps that propose a role for each dimension of a table, in their order."""

from posthoc.readers.tables import candidates, groups, pairing, treatments, units

STEPS = (
    candidates.choose_whole_or_parts,
    treatments.drop_records,
    candidates.take_sections_for_cohorts,
    candidates.take_codes_for_groups,
    candidates.take_codes_for_levels,
    candidates.drop_what_says_nothing_new,
    units.find_nested_units,
    treatments.drop_what_was_not_allotted,
    treatments.choose_treatments,
    units.find_the_unit,
    treatments.check_traits,
    units.find_blocks,
    groups.choose_groups,
    groups.join_outcomes,
    pairing.choose_pairing,
    pairing.pair_before_with_after,
    pairing.adjust_for_a_baseline,
    units.name_the_subject,
)
