"""What a series of labels says: times, replicates, samples, variables or crossed factors."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise

from posthoc.readers.cells import is_number, number, shape_of
from posthoc.readers.quantities import level_values, quantity_of, unit_of_time
from posthoc.readers.vocabulary import (
    BLOCK,
    FEATURE,
    GRADE,
    QUANTITY,
    REPLICATE,
    SIGNS,
    SUBJECT,
    TIME,
    TISSUE,
    TREATED,
    VARIABLE,
    WASHOUT,
    YES_AND_NO,
    Words,
    is_after,
    is_before,
    is_unit,
    kind_of_subject,
    names_a_gene,
    names_a_group,
    names_doses,
    unit_of,
    words_of,
)

_OCCASION = re.compile(r"(t|d|w|m|p|e|zt|zeitgeber|time|timepoint|visit|session|trial) ", re.I)
_AMOUNT = re.compile(r"(?<![\w.-])\d[\d.]* ?[^\W\d_]+(/\w+)?")
_PER_UNIT = re.compile(r"((?<=[gLl])/|\bper )\w+")
_MULTIPLE = re.compile(r"\d ?x\b")  # The x of "10x" is no axis.
_CLOCK_TIME = re.compile(r"\d\d?:\d\d(:\d\d)?")
_NUMBERED = re.compile(
    r"(.*?)[\s_\-.:#]*(?:\b(?:rep|r|n|no)\W?|_(?:rep|r)_?)?(?:\(\s*#?\d+\s*\)|#?\d+[a-z]?)"
    r"(?:\.(?:tiff?|png|jpg|czi|fcs))?",
    re.I | re.S,
)
_NUMBER_INSIDE = re.compile(r"(.*?[ _])??(?:rep|r|m|#)?(\d+)[ _](.+)", re.I)
_REPLICATE_NUMBER = re.compile(r"[\W_]rep(licate)?\W?\d+$", re.I)
# The questions of a questionnaire. Q1 to Q4 alone may be quartiles, or the quarters of a year.
_ITEM = re.compile(r"(q|question|item)[\W_]?\d+[a-z]?", re.I)
_QUARTILES = 4
# A lipid such as "PC 34:1", an isotopologue such as "M+2", a microRNA, or a gene in Ensembl.
_MOLECULE = re.compile(r"[^\W\d].*\d:\d.*|m ?\+ ?\d+|(\w{3}-)?(mir|let)-?\d.*|ens[a-z]+\d+.*", re.I)
# As in Cxcl10, Slc25a44 and SLC25A44. Codes such as MTO36 are as often those of samples.
_GENE_OF_A_FAMILY = re.compile(r"([A-Z][a-z]{2,}|[A-Z][A-Za-z]+\d+[A-Za-z])[1-9]\d?[a-z]?")
_SEPARATORS = (r"_", r", ?", r" ?/ ?", r" ?- ?", r" ", r" ?\+ ?", r"\.")
_BETWEEN_WORDS = re.compile(r"[\s_]+|\.(?!\d+$)|(?<=\D)\.")
_BARE_VARIABLES = (QUANTITY.words | {"time", "experiment"}) - {"x", "y", "ct", "fc", "activity"}
# Samples' numbers above this are ear tags, which need not be consecutive.
LEAST_TAG = 100


def names_an_axis(heading: str) -> bool:
    """Return whether a heading names times or doses, as "Day" does.

    "Day 3" and "Drug (5 mg/kg)" do not, since they name one level. Nor do measurements such as
    "ml/h" and "Days to flowering".
    """
    name = _AMOUNT.sub("", heading)
    is_a_time = TIME.occur_in(_PER_UNIT.sub("", name)) and "to" not in words_of(name)
    return (is_a_time or names_doses(name)) and not are_occasions([heading])


def are_before_and_after(labels: Sequence[str]) -> bool:
    """Return whether labels such as "pre" and "post" say that subjects were measured again."""
    return any(map(is_before, labels)) and any(map(is_after, labels))


def are_yes_and_no(labels: Sequence[str]) -> bool:
    """Return whether the labels are two answers, such as "yes" and "no", or 1 and 0."""
    return {label.casefold() for label in labels} in YES_AND_NO


def are_a_sequence(labels: Sequence[str]) -> bool:
    """Return whether labels start with a pretest or end in a washout, of the same subjects.

    A "baseline" may be that of other subjects.
    """
    is_a_pretest = is_before(labels[0]) and labels[0].casefold().startswith(("pre", "before"))
    return is_a_pretest or (len(labels) > 2 and WASHOUT.make_up(labels[-1]))


def are_occasions(labels: Sequence[str]) -> bool:
    """Return whether all labels are numbers, times, doses, dates, or words such as "before"."""

    def is_a_stage(label: str) -> bool:
        first_word = "".join(words_of(label)[:1])
        return is_before(first_word) or is_after(first_word) or bool(_CLOCK_TIME.fullmatch(label))

    others = [label for label in dict.fromkeys(labels) if not is_a_stage(label)]
    quantities = [quantity_of(label) for label in others]
    if not all(quantities):
        return len(others) > 1 and level_values(others) is not None

    # A kind that starts with a space is a unit without any name before it, as in "5 mg".
    kinds = {kind for kind, value, _ in filter(None, quantities) if kind or value}
    return len(kinds) <= 1 and all(
        kind in ("", "time") or kind.startswith(" ") or _OCCASION.fullmatch(kind) for kind in kinds
    )


def count_up(labels: Sequence[str]) -> bool:
    """Return whether the labels are 1, 2, 3, perhaps starting again."""
    steps = pairwise(chain([0], map(number, labels)))
    return all(value in (1, before + 1) for before, value in steps) and 2 in map(number, labels)


def are_numbered(levels: Sequence[str]) -> bool:
    """Return whether distinct labels are 1, 2, 3 and so on, in any order."""
    return len(levels) > 1 and {*map(number, levels)} == {*range(1, len(levels) + 1)}


def follow_on(labels: Sequence[str]) -> bool:
    """Return whether three or more labels count on from some whole number, as 7, 8, 9 do."""
    if len(labels) < 3 or not all(map(str.isdecimal, labels)):
        return False
    return all(int(later) == int(earlier) + 1 for earlier, later in pairwise(labels))


def are_tags(labels: Sequence[str]) -> bool:
    """Return whether the labels are large whole numbers out of order, as ear tags are."""
    if not all(map(str.isdecimal, labels)) or len(set(labels)) < len(labels):
        return False
    numbers = [*map(int, labels)]
    in_order = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    return not in_order and min(numbers) > LEAST_TAG


def stem(label: str) -> str:
    """Return a label without its sample's number: "KO_drug" of "KO_drug3", "WT" of "WT (2)"."""
    found = _NUMBERED.fullmatch(label)
    if not found:
        return label
    if found[1].endswith("/"):  # The second allele of -/- is no hyphen.
        return f"{found[1]}-"
    return found[1]


def are_replicates(labels: Sequence[str]) -> bool:
    """Return whether the labels only count the replicates, as "Rep 1" and "mouse 2" do."""
    if not any(labels) or count_up(labels) or are_numbered(labels):
        return True
    stems = {stem(label).casefold() for label in labels if label}
    if len(stems) > 1 and "" in stems:  # As in "Rat 1", "2", "3".
        stems.remove("")
    if len(stems) > 1:
        return False
    word = stems.pop()
    if not words_of(word):
        # As in "#1" and "#2", but not in "4h" and "8h".
        return not any(map(is_number, labels)) and not unit_of_time("", labels)
    if all(_REPLICATE_NUMBER.search(label) for label in labels):
        return True

    # Otherwise the word before the numbers must be one for replicates, as in "Biological rep 1".
    counted = all(stem(label) != label for label in labels if label)
    words = re.sub(r"^(bio|tech)\w*\W+", "", word)
    names_replicates = (REPLICATE | BLOCK).make_up(words) or SUBJECT.occur_in(word) or word == "no"
    return counted and names_replicates


def are_ids(labels: Sequence[str]) -> bool:
    """Return whether the labels are codes of one pattern, such as "01CC" and "02AS", or letters."""
    if all(len(label) == 1 for label in labels):
        return True
    patterns = Counter(re.sub(r"[^\W\d]+", "a", shape_of(label)) for label in labels)
    numbered = sum(count for pattern, count in patterns.items() if "0" in pattern)
    # The names of genes end in digits too, but each has a stem of its own.
    named = sum(map(names_a_gene, labels))
    genes = 2 * named > len(labels) and 2 * len(set(map(stem, labels))) > len(labels)
    are_alike = len(patterns) <= max(2, len(labels) / 2)
    return 4 * numbered >= 3 * len(labels) and are_alike and not genes


def _are_bins(labels: Sequence[str]) -> bool:
    """Return whether each label ends where the next starts, as "0-50" and "50-100" do."""
    limits = [re.findall(r"[\d.]+", label) for label in labels]
    are_ranges = len(labels) > 2 and all(limits) and len(limits[1]) == 2
    return are_ranges and all(lower[-1] == upper[0] for lower, upper in pairwise(limits))


def are_features(labels: Sequence[str]) -> bool:
    """Return whether numbered labels name genes, lipids or clusters, and so are no ids."""
    if all(map(_MOLECULE.fullmatch, labels)) or _are_bins(labels):
        return True
    name, *others = {*map(stem, labels)}
    if others or names_a_group(name) or are_replicates(labels):
        return False
    is_a_family = all(map(_GENE_OF_A_FAMILY.fullmatch, labels)) and not _count_on(labels)
    return is_a_family or FEATURE.make_up(name)


def are_groups(labels: Sequence[str]) -> bool:
    """Return whether words such as "vehicle" and "KO" tell the labels apart.

    In "WT liver" and "WT lung" they do not.
    """
    words = {TREATED.found_in(label) | kind_of_subject(label) for label in labels}
    return len(words) > 1 or set(labels) == SIGNS


def _differ_in(vocabulary: Words, labels: Sequence[str]) -> bool:
    """Return whether at least half of the labels use these words, and not all the same ones."""
    found = [words for label in labels if (words := vocabulary.found_in(label))]
    return len(set(found)) > 1 and 2 * len(found) >= len(labels)


def are_grades(labels: Sequence[str]) -> bool:
    """Return whether words such as "low" and "high" tell the labels apart."""
    return _differ_in(GRADE, labels)


def are_tissues(labels: Sequence[str]) -> bool:
    """Return whether the labels name different parts of a body or a plant."""
    return _differ_in(TISSUE, labels)


def are_tissues_or_genes(labels: Sequence[str]) -> bool:
    """Return whether the labels more likely say what was measured than which group it was."""
    return are_tissues(labels) or 2 * sum(map(names_a_gene, labels)) > len(labels)


def without_shared_words(labels: Sequence[str]) -> list[str]:
    """Return the labels without the words that all have: "pre" and "2m" of "bdi.pre", "bdi.2m"."""
    parts = [_BETWEEN_WORDS.split(label) for label in labels]
    shared = set.intersection(*map(set, parts))
    return [" ".join(part for part in each if part not in shared) for each in parts]


def are_one_measure_over_time(labels: Sequence[str]) -> bool:
    """Return whether names such as "weight_wk0" and "weight_wk4" differ only in their times."""
    # Bare numbers are times if they start from zero. Those of IL_6 and IL_10 are none.
    if len({*map(stem, labels)}) == 1 and re.search(r"(?<![\d.])0$", labels[0]):
        return not VARIABLE.occur_in(labels[0])
    endings = without_shared_words(labels)
    if not all(endings) or endings == [*labels] or any(map(is_number, endings)):
        return False
    return are_occasions(endings) or (len(labels) == 2 and is_before(endings[0]))


def are_variables(labels: Sequence[str]) -> bool:
    """Return whether the labels name different quantities, by their units or by their words."""
    units = {unit_of(label) for label in labels}
    if len(units - {""}) > 1:
        return True
    if all(_ITEM.fullmatch(label) for label in labels) and len(labels) > _QUARTILES:
        return True
    # No group is called just "Time" or "Height".
    bare = [label for label in labels if label.isalpha() and label.casefold() in _BARE_VARIABLES]
    if 0 < len(bare) < len(labels):
        return True
    if any(map(names_a_group, labels)) or are_grades(labels) or are_occasions(labels):
        return False
    if are_yes_and_no(labels):  # This "y" is no axis.
        return False
    quantities = [QUANTITY.found_in(_MULTIPLE.sub("", label)) for label in labels]
    named = sum(map(bool, quantities))
    return units != {""} or (len(set(quantities)) > 1 and 2 * named >= len(labels))


def _last_number(label: str) -> int:
    return int(re.findall(r"\d+", label)[-1][:9])


def _count_on(labels: Sequence[str]) -> bool:
    """Return whether the labels end in numbers that are nearly consecutive."""
    numbers = {*map(_last_number, labels)}
    return max(numbers) - min(numbers) < 1.5 * len(numbers)


def _are_sample_numbers(labels: Sequence[str]) -> bool:
    """Return whether the labels end in numbers that count on, or that are as large as tags."""
    return _count_on(labels) or min(map(_last_number, labels)) > LEAST_TAG


def _groups_around_numbers(labels: Sequence[str]) -> list[str] | None:
    """Return each sample's group, if its number stands first or inside, as in "WT_rep1_LPS"."""
    found = [_NUMBER_INSIDE.fullmatch(label) for label in labels]
    parts = [match.groups() for match in found if match]
    if len(parts) < len(labels) or len(set(labels)) < len(labels):
        return None
    groups = [f"{before or ''}{after}" for before, _, after in parts]
    numbers = [number for _, number, _ in parts]
    if not (are_groups(groups) and _are_sample_numbers(numbers)):
        return None
    # In "Day 1 WT" and "2 mg WT", the number is a time or a dose.
    are_amounts = names_an_axis(groups[0]) or any(map(is_unit, groups[0].split()))
    return None if are_amounts or min(Counter(groups).values()) < 3 else groups


def groups_in(labels: Sequence[str], strict: bool = False) -> list[str] | None:
    """Return each sample's group, if labels such as "Control-1" and "KO 2" name two or more.

    CD4 and CD8 are no samples of CD. If `strict`, nor are "Drug 10" and "Drug 20" samples of Drug.
    """
    stems = {label: stem(label) for label in dict.fromkeys(labels)}
    if any(name in ("", label) for label, name in stems.items()):
        return _groups_around_numbers(labels)

    # A group is spelt as it is first, whatever the case of later labels.
    first_spelling = {name.casefold(): name for name in reversed(stems.values())}
    groups = {label: first_spelling[name.casefold()] for label, name in stems.items()}
    for label, group in groups.items():  # Beside "Cre+1", "Cre-1" is a sample of "Cre-".
        if f"{group}+".casefold() in first_spelling and label.startswith(f"{group}-"):
            groups[label] = f"{group}-"

    members: dict[str, list[str]] = {}
    for label, group in groups.items():
        members.setdefault(group, []).append(label)

    def has_samples(group: str) -> bool:
        samples = members[group]
        set_apart = not strict and not samples[0][len(group) :][:1].isdecimal()
        return len(samples) > 1 and (set_apart or _are_sample_numbers(samples))

    # Letters before any numbers, as in b7 and c4, may be those of cages.
    numbers = [*map(_last_number, groups)]
    if all(len(group) == 1 for group in members) and 1 < min(numbers, default=0) <= LEAST_TAG:
        return None

    # Three quarters of the groups must have several samples.
    if len(members) < 2 or 4 * sum(map(has_samples, members)) < 3 * len(members):
        return None
    return [groups[label] for label in labels]


def halves_of(labels: Sequence[str]) -> tuple[list[str], list[str]] | None:
    """Return each label's two halves, if labels such as "WT_veh" pair firsts with seconds.

    Halves that cross fully are preferred. Otherwise each first half must have several seconds.
    """
    distinct = [*dict.fromkeys(labels)]
    partial = None
    for separator in _SEPARATORS:
        # Cut at the last separator, and then at the first.
        for form in (f"(.+){separator}(.+)", f"(.+?){separator}(.+)"):
            matches = [re.fullmatch(form, label) for label in distinct]
            if not all(matches):
                continue
            pairs = {found[0]: found.groups() for found in filter(None, matches)}
            firsts = Counter(first for first, _ in pairs.values())
            seconds = Counter(second for _, second in pairs.values())
            halves = [pairs[x][0] for x in labels], [pairs[x][1] for x in labels]
            if min(len(firsts), len(seconds)) < 2:
                continue
            if len(distinct) == len(firsts) * len(seconds):
                return halves

            # Of the cuts whose second halves often come again, keep that with the fewest firsts.
            shared = min(firsts.values()) > 1 and 4 * len(seconds) <= 3 * len(distinct)
            if shared and (partial is None or len(firsts) < len(set(partial[0]))):
                partial = halves
    return partial
