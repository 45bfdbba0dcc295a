"""The words by which people name subjects, treatments, times, units and statistics."""

import re
from dataclasses import dataclass
from functools import lru_cache

_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|ID)")
_WORD = re.compile(r"ki-?67|[^\W\d_]+")  # The marker Ki-67 is no knock-in.
# These add nothing to a heading such as "Mouse no." or "# of animal".
_FILLERS = {"no", "nr", "num", "number", "id", "code", "name", "of", "label"}


@lru_cache(maxsize=2**14)
def words_of(text: str) -> tuple[str, ...]:
    """Return the words of a heading or a label, in lower case and without its numbers."""
    return tuple(_WORD.findall(_CAMEL_CASE.sub(" ", text).casefold()))


@dataclass(frozen=True)
class Words:
    """Words of one meaning. Each also stands for its plural."""

    words: frozenset[str]

    @classmethod
    def of(cls, text: str) -> "Words":
        """Return the words that `text` lists, with spaces between them."""
        singulars = text.split()
        return cls(frozenset(singulars) | {f"{word}s" for word in singulars if len(word) > 1})

    def __or__(self, other: "Words") -> "Words":
        return Words(self.words | other.words)

    def found_in(self, text: str) -> frozenset[str]:
        """Return those of the words that the text uses."""
        return self.words.intersection(words_of(text))

    def occur_in(self, text: str) -> bool:
        """Return whether the text uses any of the words, as "Plant height" uses "plant"."""
        return bool(self.found_in(text))

    def make_up(self, text: str) -> bool:
        """Return whether the text says nothing else, as "Plant no." does."""
        return self.occur_in(text) and set(words_of(text)) <= self.words | _FILLERS


# Headings of columns of labels.
# People keep their numbers throughout a study. Animals' numbers often start again in each group.
PERSON = Words.of(
    "id subject subj sub participant pp ppn ppnr pid vp patient person volunteer child student "
    "infant athlete worker operator judge panelist panellist assessor rater consumer donor "
    "respondent observer proband versuchsperson sujet sujeto participante"
)
SUBJECT = PERSON | Words.of(
    "individual case animal mouse mice rat rabbit hamster ferret pig piglet cow calf horse mare "
    "goat lamb hen sheep dog monkey fish bird chick worm fly flies larva embryo tree plant planta "
    "plante pflanze seedling plot parcela parcelle pot pond tank aquarium mesocosm cage pen herd "
    "flask dish jar vial beaker coverslip slice pair dyad"
)
BLOCK = Words.of(
    "block blk blocco bloco bloque blok bloc plate batch litter experiment exp expt run"
)
REPLICATE = Words.of(
    "rep repl replicate replication repeat repetition répétition repeticion repetición repeticao "
    "repetição wiederholung biorep techrep tech sample well value trial cell field section image "
    "roi r n s y m"
)
POSITION = Words.of("row col column latitude longitude")
REMARK = Words.of("comment note remark")
COUNTER = (
    POSITION
    | REMARK
    | Words.of(
        "trial rowname index no nr number order well unnamed seq sequence item obs observation "
        "tube image file filename frame roi position sample unit date year timestamp datetime dob "
        "datum stimulus"
    )
)
# Over levels these count the parts of a sample. Over other numbers, "Leaf no." is a measurement.
SUBSAMPLE = Words.of(
    "subsample quadrat transect core leaf tuber fruit ear spike track trap determination aliquot"
)
# Who took a measurement, and whether it is to be trusted.
RECORD = Words.of(
    "experimenter technician analyst investigator researcher recorder tester initials by "
    "include included exclude excluded exclusion flag qc outlier counterbalance"
)
# The order in which a subject got the treatments.
COUNTERBALANCING = Words.of("order sequence list version square")
TREATMENT = Words.of(
    "group grp cond condition treat treated treatment trt trat trmt tx intervention arm drug diet "
    "genotype geno gen strain line variety cultivar entry species population type stimulus task "
    "dose dosage regime regimen media medium therapy manipulation fertilizer fertiliser irrigation "
    "tillage herbicide fungicide insecticide tratamento tratamiento trattamento traitement "
    "behandlung bedingung gruppe groupe grupo"
)
# What subjects happen to be, and what they cannot stop being.
TRAIT = Words.of(
    "sex gender age ethnicity race education handedness site location country lab school"
)
IDENTITY = Words.of(
    "sex gender age ethnicity race handedness group grp genotype geno gen strain variety cultivar "
    "species population"
)
VARIABLE = Words.of(
    "parameter variable gene marker analyte target measure measurement metabolite protein "
    "cytokine outcome trait feature probe peak compound transcript symbol readout assay "
    "endpoint metric antigen stain primer channel subscale"
)
# These are numbered as replicates are, but each is something else.
FEATURE = Words.of(
    "cluster module signature component mode chr chromosome exon residue fraction range rank layer "
    "decile quartile quintile stage grade"
)
TIME = Words.of(
    "time timepoint day week wk month hour h hr min minute sec second dpi visit session passage "
    "cycle age period occasion wave stime survtime futime"
)
SEASON = Words.of("month quarter qtr week")  # The parts of a year.
STIMULUS = Words.of(
    "current voltage potential distance radius frequency stimulus wavelength bin log"
)
DOSE = Words.of("dose dosage conc concentration dilution")
_DOSE_UNIT = re.compile(r"(^|[\W_\d])([µμunm]M|[µμunm]g/\w+)($|[\W_\d])")

# Headings of columns of values.
QUANTITY = Words.of(
    "weight mass length height width depth diameter perimeter area volume size thickness density "
    "intensity concentration count score ratio rate percent percentage age temperature pressure "
    "distance speed velocity duration latency frequency amplitude index yield bmi expression "
    "activity fold fc absorbance od ct angle correlation x y acc accuracy extraversion neuroticism "
    "latitude longitude ph"
)
FREQUENCY = Words.of("freq frequency count n")  # Of a contingency table.
EVENT = Words.of("status event cens censor censored censoring death died dead")
RESULT = Words.of(
    "padj fdr qvalue logfc pvalue pval significant significance adjusted statistic bound"
)
_TEST = Words.of("anova tukey dunnett sidak whitney wilcoxon kruskal")

# Labels of levels.
KIND_OF_SUBJECT = Words.of(
    "wt wild wildtype ko cko dko knockout ki het hom mutant mut tg transgenic cre flox fl "
    "male female men women young old aged healthy patient"
)
TREATED = Words.of(
    "control ctrl ctl ctr con cont vehicle veh placebo untreated treated sham saline pbs dmso "
    "mock naive unstimulated unstim stimulated stim scr scramble scrambled kd oe drug lesion "
    "chow hfd fed fasted starved infected uninfected isotype vector parental scram sirna shrna"
)
# These name conditions beside each other, but as often grade a trait, as "low income" does.
GRADE = Words.of(
    "low lo high hi negative positive neutral easy hard congruent incongruent compatible "
    "incompatible cold warm thermoneutral tn light dark ipsilateral contralateral present absent "
    "valid invalid off on"
)
TISSUE = Words.of(
    "tissue organ liver heart kidney muscle lung spleen brain cortex hippocampus gut colon skin "
    "blood serum plasma marrow thymus pancreas adipose leaf root shoot"
)
SIGNS = {"+", "-"}  # With and without a treatment.
YES_AND_NO = ({"yes", "no"}, {"y", "n"}, {"true", "false"}, {"0", "1"})
WASHOUT = Words.of("wash washout recovery")
_FIGURE = re.compile(
    r"((ext\w*|sup\w*|data|main)\.? ?)*fig(ure)?\.? ?S?\d+ ?[a-z]?( and \w{1,3})?", re.I
)
_GENE = re.compile(r"[^\W\d]{2,}\W?\d\d?([a-zA-Z]\d{0,2})?")
_COORDINATE = re.compile(r"(.*[\W_])?(pc|pcoa|umap|t-?sne|n?mds|dim)[\W_]?\d|[xy](_val)?", re.I)
_P_VALUE = re.compile(r"(?<![a-z])([pq][- ._]?val(ue)?s?|p[._]?adj|fdr)(?![a-z])", re.I)
_ALLELES = re.compile(r"[+\-−]/[+\-−yY]|\b[fF]/[fF+]|(?<=[cC]re) ?[+\-−](?!\w)")
_TRIGLYCERIDES = re.compile(r"TG( ?\(.*\))?")  # Beside "WT" it is still a group.
_BEFORE = re.compile(r"pre(test|treatment|op|score|weight|wt)?|before|base(line)?|basal|initial")
_AFTER = re.compile(r"post(test|treatment|op|score|weight|wt)?|after|final|follow(up)?")


def names_a_figure(text: str) -> bool:
    """Return whether a cell is only the name of a paper's panel, such as "Fig. S2b"."""
    return bool(_FIGURE.fullmatch(text))


def names_a_gene(label: str) -> bool:
    """Return whether a label has the form of a gene's name, as "Il1b" and "CD4" do."""
    return bool(_GENE.fullmatch(label))


def names_a_coordinate(heading: str) -> bool:
    """Return whether a heading is that of a plot's axis, as "PC1", "UMAP_2" and "X" are."""
    return bool(_COORDINATE.fullmatch(heading))


def names_a_p_value(heading: str) -> bool:
    """Return whether a heading is that of p-values. "P" alone may be phosphorus."""
    return bool(_P_VALUE.search(heading))


def names_a_test(text: str) -> bool:
    """Return whether a title is that of a test's results, such as "Unpaired t test"."""
    return statistic_named(text)[0] == "test" or _TEST.occur_in(text)


def names_doses(text: str) -> bool:
    """Return whether a heading or a label speaks of a dose."""
    return DOSE.occur_in(text) or bool(_DOSE_UNIT.search(text))


def names_reps(heading: str) -> bool:
    """Return whether a heading is "Rep" or "Replicate", which in a field trial means a block."""
    return REPLICATE.make_up(heading) and "rep" in heading.casefold()


def kind_of_subject(label: str) -> frozenset[str]:
    """Return the parts of a label that no subject can change, such as a genotype or a sex."""
    if _TRIGLYCERIDES.fullmatch(label):
        return frozenset()
    return KIND_OF_SUBJECT.found_in(label) | frozenset(_ALLELES.findall(label))


def names_a_group(label: str) -> bool:
    """Return whether a label is plainly that of a group, as "Vehicle" and "Trp53+/+" are."""
    return TREATED.occur_in(label) or bool(kind_of_subject(label))


def is_before(label: str) -> bool:
    """Return whether a label has a word such as "pre" or "baseline". "Pressure" has none."""
    return any(map(_BEFORE.fullmatch, words_of(label)))


def is_after(label: str) -> bool:
    """Return whether a label has a word such as "post" or "follow-up"."""
    return any(map(_AFTER.fullmatch, words_of(label)))


_ONE_UNIT = r"([pnuµμmckd]?(g|[lL]|m|M|mol|s|Hz|V|A|U|N|Pa|J|W)|h|kcal|mmHg|IU)[23²³]?"
KNOWN_UNIT = re.compile(
    rf"%|°[CF]|sec|min|a\.?u\.?|{_ONE_UNIT}(/\w+|[ ·.]{_ONE_UNIT}[-−⁻][123¹²³])*"
)
BRACKETED = re.compile(r"[(\[].*[)\]]")


def is_unit(text: str) -> bool:
    """Return whether this is a unit alone, such as "mg" or "(min)"."""
    return bool(BRACKETED.fullmatch(text) or (len(text) > 1 and KNOWN_UNIT.fullmatch(text)))


def unit_of(heading: str) -> str:
    """Return the unit of a heading such as "Mass (g)". A dose such as "Drug 5 mg" has none."""
    # It stands in brackets at the end, and does not start with a digit.
    if bracketed := re.search(r"[(\[]([^\d()\[\]][^()\[\]]*)[)\]]$", heading):
        first_word = re.split("[ /]", bracketed[1])[0]
        return bracketed[1] if KNOWN_UNIT.fullmatch(first_word) else ""

    # Or it is the last word, and follows no number.
    *before, last = re.split(r"_|, | ", heading)
    if before and is_unit(last) and not before[-1][-1:].isdecimal():
        return last if KNOWN_UNIT.fullmatch(last) else ""
    return ""


# These can hardly be the name of a group or of an animal.
_CLEAR_STATISTICS = {
    "mean": "means?|aver(ages?)?|avg|geomean|mittelwert|moyenne|promedio|gemiddelde|平均[值値]?",
    "median": "m[eé]dian[ae]?",
    "standard deviation": (
        r"std?\.? ?dev([ap]|iation)?|standard deviation|s\.d|[eé]cart[- ]type|standardabweichung|"
        r"stabw(\.?[ns])?|desvest|desvpad|desviaci[oó]n( est[aá]ndar| t[ií]pica)?"
    ),
    "standard error": r"sem|serr|s\.e(\.m)?|(std?\.? ?e?rr(or)?|standard error)( of (the )?mean)?",
    "count": (
        r"anzahl|number of values|n ?=|n (mice|animals|rats|cells|rois|samples|wells)|"
        r"# ?replicates"
    ),
    "test": r"t[- .]?test|p[- ._]?val(ue)?s?",
}
# These can: SD is also a standard diet, and Max a dog.
_DOUBTFUL_STATISTICS = {
    "mean": "m[eé]dia|ave|mw",
    "standard deviation": "sd|std",
    "standard error": "se|err(or)?( bars?)?",
    "quartile": r"q[13]|(lower|upper|1st|3rd) quartile|\d\d?(%|th) percentile",
    "limit": r"((lower|upper) ?)?(\d\d ?% ?)?(ci|cl|limit|bound)[ _]?(low(er)?|up(per)?|high)?",
    "count": "n|count",
    "sum": "totals?|sum|summe|suma|somme|gesamt",
    "coefficient of variation": "%? ?cv ?%?",
    "variance": "var(iance)?",
    "minimum": "min(imum)?",
    "maximum": "max(imum)?",
    "test": "p",
    "ratio": r"fold[- ]change|% of .*|normali[sz]ed( to .*)?",
}
ERRORS = ("standard deviation", "standard error", "coefficient of variation")


def _patterns(statistics: dict[str, str], form: str) -> dict[str, re.Pattern[str]]:
    return {name: re.compile(form.format(word), re.I) for name, word in statistics.items()}


_ALONE = "(grand |group |overall )?({})[.:]?"
_AT_ONE_END = r"({0})[\W_].*|.*[\W_]({0})\)?"
_TIERS = (
    (True, _patterns(_CLEAR_STATISTICS, _ALONE)),
    (False, _patterns(_DOUBTFUL_STATISTICS, _ALONE)),
    # "Mean WT" is a summary, but "Mean arterial pressure" is not.
    (False, _patterns(_CLEAR_STATISTICS, _AT_ONE_END)),
    (False, _patterns({"standard deviation": "sd"}, _AT_ONE_END)),
)
_LONGEST_STATISTIC = 40


@lru_cache(maxsize=2**14)
def statistic_named(label: str) -> tuple[str, bool]:
    """Return the statistic that a label names, or "", and whether it can mean nothing else."""
    if len(label) < _LONGEST_STATISTIC:
        for clear, patterns in _TIERS:
            for name, pattern in patterns.items():
                if pattern.fullmatch(label):
                    return name, clear
    return "", False
