"""Small sheets, each of which needs one of the reader's rules, with their right reading.

A sheet is its rows, with "/" between them and commas between the cells. "?" stands for a made-up
measurement of about 20, "?5" for five of them, "!" for one of about 900, and "%" for a whole one.
"""

import re
from itertools import product

import numpy as np


def as_csv(sheet):
    rng = np.random.default_rng(0)
    sheet = re.sub(r"([?!%])(\d+)", lambda found: ",".join(found[1] * int(found[2])), sheet)
    draws = {
        "?": lambda: f"{rng.normal(20, 3):.2f}",
        "!": lambda: f"{rng.normal(900, 40):.2f}",
        "%": lambda: f"{rng.normal(25, 9):.0f}",
    }
    return re.sub(r"[?!%]", lambda found: draws[found[0]](), sheet).replace(" / ", "\n") + "\n"


def rows(heading, form, *factors):
    """A heading over one row for each combination of the factors. `{n}` counts the rows."""
    lines = [form.format(*levels, n=n) for n, levels in enumerate(product(*factors), 1)]
    return " / ".join([heading, *lines])


def down(heading, line, count):
    return " / ".join([heading, *[line] * count])


AB, PQ, ARMS = ["oak", "elm"], ["north", "south"], ["vehicle", "drug"]
SAMPLES = ["WT1", "WT2", "WT3", "KO1", "KO2", "KO3"]
BANDS = [31, 47, 22, 58, 36, 29]
GENES = ["abc", "def", "ghi", "jkl", "mno", "pqr", "stu", "vwx", "yza"]
SOILS = ["clay", "sand", "clay", "clay", "clay", "sand", "clay", "clay"]
PAIRS = [(31, 22), (47, 29), (22, 25), (58, 41), (36, 39), (29, 17)]
SPANNING_CODES = "".join(f",0{n}{gene.upper()}," for n, gene in enumerate(GENES, 1))
SEXES = dict(enumerate("FMMFFMFMMMFFMFMF", 1))  # Even, but in no order.
TAGS = ["k7", "b2", "z9", "c4", "r5", "h1"]

# Each sheet's name, its cells, and how the description of each of its tables starts.
COMPARISONS = {
    "a column for each group": (down("oak,elm", "?2", 4), "oak and elm, 4 each."),
    "no headings at all": (down("?3", "?3", 3), "A, B and C, 4 each."),
    "a heading over everything": (down("mass, / oak,elm", "?2", 4), "oak and elm, 4 each."),
    "a constant label": (
        rows("site,tree kind,y", "hill,{},?", AB, range(4)).replace("tree kind", "wood"),
        "elm and oak, 4 each.",
    ),
    "rounds of headings": (
        down("oak,elm,oak,elm", "?,!,?,!", 4),
        "oak and elm, 4 each, separately for columns from A and columns from C.",
    ),
    "a heading that comes twice": (
        down("oak,elm,ash,oak", "?4", 4),
        "oak in column A, elm, ash and oak in column D, 4 each.",
    ),
    "off, on and off in columns": (
        down("off,on,off", "?3", 4),
        "4 subjects, measured under off, on and off again.",
    ),
    "off, on and off in rows": (
        ",oak,,,elm,, / off,?6 / on,?6 / off,?6",
        "oak and elm, 3 each, measured under off, on and off again.",
    ),
    "off, on and off in other animals": (
        "off,on,off / ?3 / ?3 / ?3 / ?,,?",
        "off (4), on (3) and off again (4).",
    ),
    "each animal in two states": (
        rows(",warm,cold", "{}-{},?2", AB, [1, 2, 3]),
        "oak and elm, 3 each, measured under warm and cold.",
    ),
    "a column of ids for each group": (
        rows("Mouse,WT,Mouse,KO", "10{0},?,20{0},?", range(4)),
        "WT and KO, 4 each.",
    ),
    "a column of times for each group": (
        rows("Time,WT,,,Time,KO,,", "{0},?3,{0},?3", [0, 5, 10]),
        "WT and KO, 3 each, at 3 levels of Time (0 to 10).",
    ),
    "a title beside a group's name": (
        "Line Q,oak,, / Week,0,2,4 / a1,?3 / a2,?3 / , / ,elm,, / Week,0,2,4 / a3,?3 / a4,?3",
        "oak and elm, 2 each, at 3 levels",
    ),
    "signs for treatments": (
        "LPS,drug,1,2,3 / -,-,?3 / +,-,?3 / +,+,?3",
        "(- LPS, - drug), (+ LPS, - drug) and (+ LPS, + drug), 3 each.",
    ),
    "doses without a word": (down("0,0.1,1,10", "?4", 4), "0, 0.1, 1 and 10, 4 each."),
    "wells of samples": (
        rows("Sample,Target,Ct", "{0}{1},{2},?", ["WT", "KO"], [1, 2, 3], ["Abc", "Def"], "ab"),
        "WT and KO, 3 each, separately for Abc and Def.",
    ),
    "means among the numbers of the mice": (
        "Group,Mouse,y / vehicle,1,1.2 / ,2,1.4 / ,3,1.9 / ,Mean,1.5 / ,SD,0.36 / "
        "drug,1,2.2 / ,2,2.4 / ,3,2.9 / ,Mean,2.5 / ,SD,0.36",
        "drug and vehicle, 3 each.",
    ),
    "results after the samples": (
        rows("Gene,WT_1,WT_2,WT_3,KO_1,KO_2,KO_3,FC", "{},?7", ["Abc", "Def", "Ghi"]),
        "WT and KO, 3 each, separately for Abc, Def and Ghi.",
    ),
    "ids of genes": (
        rows("ID,Symbol,WT_1,WT_2,WT_3,KO_1,KO_2,KO_3", "G0{n},{0},?6", ["Abc", "Def", "Ghi"]),
        "WT and KO, 3 each, separately for Abc, Def and Ghi.",
    ),
    "mice that look like units": (
        rows(",s1,s1,s2,s2,s3,s3 / ,fed,fasted,fed,fasted,fed,fasted", "{},?6", ["ala", "gly"]),
        "fed and fasted, 3 each",
    ),
    "numbered patients": (
        rows("Patient,Normal,Tumor", "{},?2", range(1, 6)),
        "5 subjects, measured under Normal and Tumor.",
    ),
    "lettered replicates": (",A,B,C / control,?3 / drug,?3", "control and drug, 3 each."),
    "fields of a mouse": (
        rows("Mouse,Field 1,Field 2,Field 3", "{}{},?3", ["WT", "KO"], [1, 2, 3]),
        "WT and KO, 3 each.",
    ),
    "cells that are only counted": (
        rows(",oak,elm", "Cell {},?2", range(1, 5)),
        "oak and elm, 4 each.",
    ),
    "steps of a stimulus": (
        rows("Current (pA),oak,,,elm,,", "{},?6", [0, 50, 100]),
        "oak and elm, 3 each, at 3 levels of Current (pA)",
    ),
    "times again after a blank column": (
        rows(",0,7,14,,0,7,14", "{}-{},?3,,!3", AB, [1, 2, 3]),
        "oak and elm, 3 each, at 3 levels of time (0 to 14), separately",
    ),
    "a short count of the rows": (rows("#,oak,elm", "{},?2", [1, 2, 3]), "oak and elm, 3 each."),
    "a count without any heading": (
        "WT,1,? / ,2,? / ,3,? / KO,1,? / ,2,? / ,3,? / x,1,? / ,2,?",
        "WT (3), KO (3) and x (2).",
    ),
    "remarks beside some rows": (
        "oak,elm,Notes / ?2,wet / ?2, / ?2,small? / ?2,",
        "oak and elm, 4 each.",
    ),
    "labels for the summaries alone": (
        ",oak,elm" + " / ,?2" * 4 + " / Mean,?2 / t,2.4, / Adjusted,?2",
        "oak and elm, 4 each.",
    ),
    "a fold change under the mean": (
        rows(",oak,elm", "{},?2", [1, 2, 3]) + " / Mean,?2 / Fold change,1,1.2",
        "oak and elm, 3 each.",
    ),
    "the sizes above the values": (",oak,elm / n,4,4" + " / ,?2" * 4, "oak and elm, 4 each."),
    "mice written once within groups written once": (
        "Genotype,Mouse,y / WT,1,? / ,,? / ,2,? / ,,? / KO,3,? / ,,? / ,4,? / ,,?",
        "KO and WT, 2 each.",
    ),
    "a weight before the times": (
        rows(",BW,0,15,30", "{}{},?4", ["WT", "KO"], [1, 2, 3]),
        "WT and KO, 3 each, at 3 levels of time",
        "WT and KO, 3 each.",
    ),
    "groups for each marker": (
        down("CD4 WT,CD4 KO,CD8 WT,CD8 KO", "?4", 4),
        "WT and KO, 4 each, separately for CD4 and CD8.",
    ),
    "groups before and after": (
        down("WT pre,WT post,KO pre,KO post", "?4", 4),
        "WT and KO, 4 each, measured under pre and post.",
    ),
    "a washout": (down("Control,Drug,Wash", "?3", 6), "6 subjects"),
    "plots over the years": (
        rows("plot,trt,year,y", "{0}{1},{0},{2},?", AB, [1, 2, 3], [2018, 2019, 2020]),
        "elm and oak, 3 each, at 3 levels of year",
    ),
    "blocks over the years": (
        rows("year,block,trt,y", "{},{},{},?", [2019, 2020], [1, 2, 3], AB),
        "elm and oak × 2019 and 2020, 3 each.",
    ),
    "plants counted in each plot": (
        rows("block,trt,plant,y", "{},{},{},?", [1, 2, 3], AB, [1, 2, 3]),
        "elm and oak, 9 each.",
    ),
    "an age beside conditions": (
        rows("ID,age,music,silence", "{},%,?2", range(1, 9)),
        "8 subjects, measured under music and silence.",
    ),
    "a code for a sex": (
        rows("id,female,condition,y", "{n},{1},{0},?", [1, 2], [0, 1, 1, 0, 1, 1]),
        "1 and 2, 6 each.",
    ),
    "a change beside before and after": (
        "arm,pre,post,change / "
        + " / ".join(f"{AB[n % 2]},{n}.5,{n + n % 5}.75,{n % 5}.25" for n in (3, 8, 1, 6, 9, 2)),
        "elm and oak, 3 each.",
    ),
    "a rating called a level": (
        rows("group,pain level,y", "{},?", ["oak,3", "oak,1", "oak,1", "oak,3", "elm,2", "elm,3"]),
        "elm (2) and oak (4), with 2 outcomes.",
    ),
    "groups of ages beside a treatment": (
        rows("arm,age group,y", "{},{},?", AB, ["adults", "adults", "teens"] * 2 + ["adults"]),
        "elm and oak, 7 each.",
    ),
    "many stimuli": (
        rows("sub,cond,stimulus,y", "{},{},img{}.png,?", [1, 2, 3], AB, range(10)),
        "3 subjects, measured under elm and oak.",
    ),
    "people in conditions over time": (
        rows("ID,con_pre,con_post,drug_pre,drug_post", "{},?4", range(1, 7)),
        "6 subjects, measured under con and drug, measured under pre and post.",
    ),
    "two measures of one subject that never overlap": (
        rows("ID,hb_rest,hb_ex,hct_rest,hct_ex", "{0},?2,4{0}.1,4{0}.7", [3, 1, 4, 5, 9, 2]),
        "6 subjects, measured under rest and ex, separately for hb and hct.",
    ),
    "stages beside another measure": (
        rows("arm,IQ,pre,post,followup", "{},!,?3", AB, range(4)),
        "oak and elm, 4 each, measured under pre, post and followup.",
        "elm and oak, 4 each.",
    ),
    "a code beside a trait": (
        "id,sex,told,y / "
        + " / ".join(
            f"{n},{sex},{told},?"
            for n, (sex, told) in enumerate(zip("fmffmfmffmffmm", "10011011101001", strict=True), 1)
        ),
        "0 (6) and 1 (8).",
    ),
    "a ratio of two measurements": (
        ",band,actin,ratio / "
        + " / ".join(
            f"{label},{band},{actin},{band / actin:.5f}"
            for label, band, actin in zip(SAMPLES, BANDS, BANDS[::-1], strict=True)
        ),
        "WT and KO, 3 each, separately for band, actin and ratio.",
    ),
    "a ratio of two groups": (
        "oak,elm,ratio / "
        + " / ".join(f"{a},{b},{a / b:.5f}" for a, b in zip(BANDS, BANDS[::-1], strict=True)),
        "oak and elm, 6 each.",
    ),
    "ages in weeks": (
        rows("age in weeks,1,2,3", "{}{},?3", ["WT", "KO"], [1, 2, 3]),
        "WT and KO, 3 each, at 3 levels of age in weeks",
    ),
    "rows of groups below columns of groups": (
        down("oak,elm", "?2", 3) + " / , / ash,?4 / yew,?4",
        "oak and elm, 3 each.",
        "ash and yew, 4 each.",
    ),
    "a narrow table below a wide one": (
        ",oak,,,,elm,,, / zinc,?8 / iron,?8 / , / ash,?3 / yew,?3",
        "oak and elm, 4 each, separately for zinc and iron.",
        "ash and yew, 3 each.",
    ),
    "a panel's name between rows": (
        "oak,?3 / elm,?3 / Fig. 2b / ash,?3 / yew,?3",
        "oak and elm, 3 each.",
        "ash and yew, 3 each.",
    ),
    "numbered replicates below a time course": (
        rows("Day,oak,,,elm,,", "{},?6", [0, 7, 14]) + " / , / ,1,2,3,4,5,6 / ash,?6 / yew,?6",
        "oak and elm, 3 each, at 3 levels of Day",
        "ash and yew, 6 each.",
    ),
    "a spacer below the gap between two tables": (
        down("oak,elm,ash,yew,,fir,box", "?4,,?2", 3)
        + " / , / Day,WT,,,,KO, / 0,?3,,?2 / 7,?3,,?2",
        "oak, elm, ash and yew, 3 each.",
        "fir and box, 3 each.",
        "WT (3) and KO (2), at 2 levels of Day",
    ),
    "two titled tables of one length": (
        rows("mass,,,,,length, / #,oak,elm,,,ash,yew", "{},?2,,,?2", range(1, 8)),
        "oak and elm, 7 each.",
        "ash and yew, 7 each.",
    ),
    "a neighbour that counts its own rows": (
        ",1,2,3,,,ash,yew / oak,?3,,1,?2 / elm,?3,,2,?2 / ,,,,,3,?2",
        "oak and elm, 3 each.",
        "ash and yew, 3 each.",
    ),
    "groups of the same sizes at a pretest and a test": (
        down("WT Pretest,WT Test,KO Pretest,KO Test", "?4", 4) + " / ?2,,",
        "WT Pretest (5), WT Test (5), KO Pretest (4) and KO Test (4).",
    ),
    "a row with its group and no value": (
        "mass,wood,length / ?,oak,! / ?,oak,! / ,elm, / ?,oak,! / ?,elm,! / ?,elm,!",
        "elm (2) and oak (3), with 2 outcomes.",
    ),
    "outcomes with the words of groups": (
        rows("Block,wood code,old shoots,new shoots", "{},{},?2", [1, 2, 3, 4], [1, 2, 3]),
        "1, 2 and 3, 4 each, with 2 outcomes.",
    ),
    "treatments coded like times": (
        rows("field,trt,y", "{},{},?", ["hill", "dale", "moor"], ["T1", "T2"]),
        "T1 and T2, 3 each.",
    ),
    "answers of yes and no": (
        rows("wood,wet,y", "{},{},?", AB, "YN", range(3)),
        "elm and oak × N and Y, 3 each.",
    ),
    "lettered samples": (rows("Sample,y", "{},?", "ABC", range(3)), "A, B and C, 3 each."),
    "many codes in blocks": (
        rows("cult,block,y", "P{},{},?", range(1, 11), [1, 2, 3]),
        "P1, P2, P3",
    ),
    "a standard diet in a long table": (
        rows("diet,y", "{},?", ["SD", "HFD"], range(4)),
        "HFD and SD, 4 each.",
    ),
    "an outcome of yes or no": (
        rows("wood,outcome", "{},{}", AB, [0, 1, 1, 0, 1, 0]),
        "elm and oak, 6 each.",
    ),
    "the subjects' uneven backgrounds": (
        rows("subject,region,sound,y", "{},{},?", [f"{n},{PQ[n > 8]}" for n in range(1, 11)], AB),
        "10 subjects, measured under elm and oak.",
    ),
    "sorted groups": (
        rows("oak,elm", "{0}.3,{0}.8", [n * n % 7 + 7 * n for n in range(14)]),
        "oak and elm, 14 each.",
    ),
    "named groups that vary together": (
        rows("vehicle,drug", "{0}.3,{0}.8", [n * 5 % 17 + 20 for n in range(14)]),
        "vehicle and drug, 14 each.",
    ),
    "fish that are counted in each tank": (
        rows(
            "diet,tank,fish,y", "{},{},?", [f"{AB[n % 2]},{n}" for n in range(101, 107)], [1, 2, 3]
        ),
        "elm and oak, 3 each.",
    ),
    "counts of birds before their labels": (
        rows("Birds,wood,side", "%,{},{}", AB, PQ, range(3)),
        "elm and oak × north and south, 3 each.",
    ),
    "who measured each row": (
        rows("wood,measured by,y", "{},{},?", AB, ["Ann", "Bo", "Bo", "Ann", "Bo"]),
        "elm and oak, 5 each.",
    ),
    "dates that were not planned": (
        rows("wood,date,y", "{},2021-03-0{},?", AB, [4, 4, 4, 9, 9]),
        "elm and oak, 5 each.",
    ),
    "planned dates": (
        rows("wood,date,y", "{},2021-03-0{},?", AB, [4, 4, 9, 9]),
        "elm and oak × 2021-03-04 and 2021-03-09, 2 each.",
    ),
    "the subjects' answers": (
        rows("subject,sound,key,y", "{},{},{},?", range(1, 6), AB, ["up", "up", "down"]),
        "5 subjects, measured under elm and oak.",
    ),
    "samples of named subjects": (
        rows("sample ID,dog,sound,y", "s{n},{},{},?", TAGS, AB, range(2)),
        "6 subjects, measured under elm and oak.",
    ),
    "rows that count the replicates": (
        rows(",oak,elm", "Rep {},?2", range(1, 5)),
        "oak and elm, 4",
    ),
    "hours without a heading": (
        rows(",oak,,,elm,,", "{},?6", ["0h", "4h", "8h"]),
        "oak and elm, 3 each, measured under 0h, 4h and 8h.",
    ),
    "a first day on which all are the same": (
        "Day,0,5,9 / oak,0,?2 / ,0,?2 / ,0,?2 / elm,0,?2 / ,0,?2 / ,0,?2",
        "oak and elm, 3 each, at 3 levels of Day",
    ),
    "a group whose first row is empty": (
        "Day,0,5,9 / oak,?3 / ,?3 / elm,,, / ,?3 / ,?3",
        "oak and elm, 2 each, at 3 levels of Day",
    ),
    "times under an unknown corner": (
        "girth,0,5,9 / oak,?3 / ,?3 / elm,?3 / ,?3",
        "oak and elm, 2 each, at 3 levels",
    ),
    "rows of groups with their doses": (
        "vehicle,?3 / Abc (5 mg/kg),10.1,12.2,13.3 / Xyz (9 mg/kg),?3",
        "vehicle, Abc (5 mg/kg) and Xyz (9 mg/kg), 3 each.",
    ),
    "one long row among the groups": (
        "oak,?5 / elm,?3 / ash,?3 / fir,?3 / yew,?3 / box,?3",
        "oak (5), elm (3),",
    ),
    "a corner that names the mice across": (
        "Mouse,1,2,3,4 / saline,?4 / drug,?4",
        "4 subjects, measured under saline and drug.",
    ),
    "labels that count across": ("Day,WT 1,2,3,KO 1,2,3 / 0,?6 / 5,?6", "WT and KO, 3 each, at 2"),
    "a rate above the counter": (rows("flow ml/h,oak,elm", "{},?2", range(1, 5)), "oak and elm, 4"),
    "drugs with codes": (
        rows("Day,0,5,9", "{},?3", ["vehicle", *(f"XK{n}0{n}" for n in range(1, 10))], range(2)),
        "vehicle, XK101,",
    ),
    "a title that names the weeks": (
        rows(",,Week,, / Group,Mouse,1,2,3", "{},{n},?3", AB, range(3)),
        "oak and elm, 3 each, at 3 levels of Week",
    ),
    "the same times under each group": (
        down("oak,,,elm,, / 0,5,9,0,5,9", "?6", 3),
        "oak and elm",
    ),
    "times that are written once": (
        "0,oak,?3 / ,elm,?3 / 5,oak,?3 / ,elm,?3 / 9,oak,?3 / ,elm,?3",
        "oak and elm, 3 each, at 3 levels",
    ),
    "mice beside counted weeks": (
        rows("Week,m1,m2,m3,m4", "{},?4", [1, 2, 3]),
        "4 subjects, at 3 levels of Week",
    ),
    "one heading over all the mice": (
        rows("Day,oak,,,", "{},?4", [0, 5, 9]),
        "4 subjects, at 3 levels of Day",
    ),
    "ids beside each group": (
        rows("Mouse,oak,Mouse,elm", "k1{0},?,k2{0},?", range(4)),
        "oak and elm, 4 each.",
    ),
    "three counted rows without headings": (
        "oak, / 1,? / 2,? / 3,? /  / elm, / 1,? / 2,? / 3,?",
        "oak and elm, 3 each.",
    ),
    "blocks with a group in their corner": (
        " /  / ".join(rows(f"{arm},fat,lean", "mouse{},?2", [1, 2, 3]) for arm in ARMS),
        "vehicle and drug, 3 each, separately for fat and lean.",
    ),
    "blocks with a group over their replicates": (
        " /  / ".join(rows(f",{arm},,", "{},?3", ["fat", "lean"]) for arm in ARMS),
        "vehicle and drug, 3 each, separately for fat and lean.",
    ),
    "the same times under each numbered group": (
        " /  / ".join(rows(f"{name},0,5,9", "mouse{},?3", [1, 2, 3]) for name in ["oak", "Elm1"]),
        "oak and Elm1, 3 each, at 3 levels",
    ),
    "means under groups that are written once": (
        "wood,y,z / oak,1.5,2.5 / ,2.5,4.5 / ,5.3,2.3 / mean,3.1,3.1 / "
        "elm,4.5,1.5 / ,6.5,2.5 / ,4.3,2.3 / mean,5.1,2.1",
        "elm and oak, 3 each",
    ),
    "p-values under unlabelled means and errors": (
        "oak,elm,ash / 1.1,5.2,7.3 / 2.1,7.2,8.3 / 3.1,9.2,9.3 /  / "
        "2.1,7.2,8.3 / 0.577,1.155,0.577 / ,0.031,0.012",
        "oak, elm and ash, 3 each.",
    ),
    "a second block with more mice": (
        "Day,vehicle,, / 0,?3 / 4,?3 /  / Day,drug,,,, / 0,?5 / 4,?5",
        "vehicle (3) and drug (5), at 2 levels of Day (0 to 4).",
    ),
    "a row of dashes for units": (
        rows("mouse,wood,day,y / -,-,-,-", "{0}{1},{0},{2},?", AB, [1, 2, 3], [0, 7]),
        "elm and oak, 3 each, at 2 levels of day",
    ),
    "a pretest and two conditions": (down("Pretest,oak,elm", "?3", 4), "4 subjects"),
    "times that come twice": (
        rows("mouse,0,7,14,0,7,14", "{}-{},?3,!3", AB, [1, 2, 3]),
        "oak and elm, 3 each, at 3 levels of time (0 to 14), separately for columns from B",
    ),
    "codes beside groups of columns": (
        rows(",oak,,,elm,,", "{},?6", ["1 x 10", "5 x 10", "9 x 10"]),
        "oak and elm, 3 each, separately for 1 x 10, 5 x 10 and 9 x 10.",
    ),
    "groups in two tissues": (
        down("liver WT,liver KO,lung WT,lung KO", "?4", 4),
        "WT and KO, 4 each, separately for liver and lung.",
    ),
    "groups of the same sizes in two places": (
        down("left WT,left KO,right WT,right KO", "?4", 4) + " / ?,,?,",
        "WT (5) and KO (4), separately for left and right.",
    ),
    "a group's name before its first number alone": (
        "Day,0,7,14 / WT 1,?3 / 2,?3 / 3,?3 / , / KO,?3 / 2,?3 / 3,?3 / 4,?3",
        "WT (3) and KO (4), at 3 levels of Day",
    ),
    "a footnote with a number": (
        rows("Day,oak,,,elm,,", "{},?6", range(0, 14, 2)) + " / , / Table Analyzed,8082",
        "oak and elm, 3 each, at 7 levels of Day",
    ),
    "a few fresh animals more and then fewer": (
        "Day,oak,,,,,,elm,,,,, / 0,?5,,?6 / 7,?6,?6 / 14,?3,,,,?3,,,",
        "oak and elm × 0, 7 and 14",
    ),
    "a column that names the variable": (
        rows("wood,analyte,y", "{},{},?", AB, ["zinc", "iron"], range(3)),
        "elm and oak, 3 each, separately for",
    ),
    "a label of unlike scales": (
        "wood,stain,y / "
        + " / ".join(f"{wood},{stain}" for wood in AB for stain in ["red,?"] * 5 + ["blue,!"] * 2),
        "elm and oak, 2 to 5 each, separately for",
    ),
    "blocks": (rows("block,wood,y", "{},{},?", range(1, 5), AB, range(2)), "elm and oak, 8 each."),
    "unreplicated factors": (
        rows("field,diet,y", "{},{},?", ["hill", "dale", "moor"], AB),
        "elm and oak, 3 each.",
    ),
    "two pigs": (
        rows("pig,organ,y", "{},{},?", ["Tom", "Ann", "Bo"], ["gut", "skin"]),
        "3 subjects",
    ),
    "a heading with a subject": (
        rows("ear tag of pig,organ,y", "{},{},?", ["Tom", "Ann", "Bo", "Kim"], ["gut", "skin"]),
        "4 subjects",
    ),
    "doses": (
        rows("Dose,oak,,,elm,,", "{},?6", [0, 1, 10]),
        "oak and elm × 0, 1 and 10, 3 each.",
    ),
    "times": (
        rows("Day,oak,,,elm,,", "{},?6", [0, 7, 14]),
        "oak and elm, 3 each, at 3 levels of Day",
    ),
    "mice that look like months": (
        rows(",oak,,,elm,, / Day,m1,m2,m3,m1,m2,m3", "{},?6", [0, 7, 14]),
        "oak and elm, 3 each, at 3 levels of Day",
    ),
    "fresh animals at each time": (
        "Day,oak,,,,,,,elm,,,,,, / 0,?3,,,,,?3,,,, / 7,?7,?5,, / 14,?4,,,,?7",
        "oak and elm × 0, 7 and 14",
    ),
    "phases over times": (
        rows(",rest,,work, / Time (min),0,5,10,15", "{}-{},?4", AB, [1, 2, 3]),
        "oak and elm, 3 each, at 4 levels of Time (min) (0 to 15).",
    ),
    "a corner that has slipped": (
        rows(",oak,,,elm,, / Weeks", "{},?6", [0, 1, 3]),
        "oak and elm, 3 each, at 3 levels of Weeks",
    ),
    "stages": (
        ",oak,,,elm,, / Pretest,?6 / Test,?6",
        "oak and elm, 3 each, measured under Pretest and Test.",
    ),
    "before and after": (
        ",before,,,,after,,, / zinc,?8 / iron,?8",
        "4 subjects, measured under before and after, separately for zinc and iron.",
    ),
    "a baseline": (rows("arm,pre,post", "{},?2", AB, range(5)), "elm and oak, 5 each."),
    "an age that grows": (
        rows("child,age,y", "{},{},?", TAGS, [8, 10, 12]),
        "6 subjects, at 3 levels of age",
    ),
    "a treatment beside an uneven label": (
        "soil,leaf treatment,y / "
        + " / ".join(f"{soil},{wood},?" for wood in AB for soil in SOILS),
        "elm and oak, 8 each.",
    ),
    "groups' words beside an uneven label": (
        "soil,spray,y / " + " / ".join(f"{soil},{arm},?" for arm in ARMS for soil in SOILS),
        "drug and vehicle, 8 each.",
    ),
    "a trait": (
        "sex,wood,y / " + " / ".join(f"{sex},{wood},?" for wood in AB for sex in "fmffmfmf"),
        "elm and oak, 8 each.",
    ),
    "trials": (
        rows("subject,task,trial,y", "{},{},{},?", TAGS, ["easy", "hard"], [2, 4, 6]),
        "6 subjects, measured under easy and hard.",
    ),
    "counted replicates": (",1,2,3,4 / oak,?4 / elm,?4", "oak and elm, 4 each."),
    "named replicates": (
        ",zinc_rep1,zinc_rep2,zinc_rep3 / oak,?3 / elm,?3",
        "oak and elm, 3 each.",
    ),
    "ids": (rows(",oak,elm", "{},?2", ["01CC", "02AS", "05PA", "09MI"]), "4 subjects"),
    "a counter that pairs nothing": (
        rows("field,oak,elm", "{},?2", range(1, 7)),
        "oak and elm, 6 each.",
    ),
    "a spoilt first value": (
        rows("wood,y / oak,lost", "{},?", AB, range(3)),
        "Column 'y', row 2, holds 'lost'",
    ),
    "letters for groups": ("A,?4 / B,?4 / C,?4", "A, B and C, 4 each."),
    "samples' labels": (rows(",y", "{}-{},?", AB, [1, 2, 3]), "oak and elm, 3 each."),
    "a sign before the number": (
        rows(",y", "Cre{}{},?", "-+", [1, 2, 3]),
        "Cre- and Cre+, 3 each.",
    ),
    "groups in a long table's ids": (
        rows("side,Mouse,y", "{},{}{},?", ["left", "right"], ["WT", "KO"], [1, 2, 3]),
        "WT and KO, 3 each, measured under left and right.",
    ),
    "subsamples": (down("WT1,WT2,WT3,KO1,KO2,KO3", "?6", 5), "WT and KO, 3 each."),
    "one factor under two names": (
        rows("wood,latin,y", "{},?", ["oak,Quercus", "elm,Ulmus"], range(4)),
        "elm and oak, 4 each.",
    ),
    "flasks in groups": (
        rows("wood,vessel,y", "{0},{0}{1},?", AB, ["left", "mid", "right"], range(3)),
        "elm and oak, 3 each.",
    ),
    "outcomes over groups": (
        down("Length (mm),,Mass (g), / oak,elm,oak,elm", "?4", 4),
        "oak and elm, 4 each, separately for Length (mm) and Mass (g).",
    ),
    "outcomes that all name one genotype": (
        down("WT liver,,WT lung, / vehicle,drug,vehicle,drug", "?4", 4),
        "vehicle and drug, 4 each, separately for WT liver and WT lung.",
    ),
    "a marker that is no knock-in": (
        down("DAPI,,Ki67, / WT,KO,WT,KO", "?4", 4),
        "WT and KO, 4 each, separately for DAPI and Ki67.",
    ),
    "notes under the headings": (
        "Day,oak,,,elm,, / Weighed in May / By the usual method / 0,?6 / 7,?6 / 14,?6",
        "oak and elm, 3 each, at 3 levels of Day",
    ),
    "genotypes over treatments": (
        down("WT,,KO, / vehicle,drug,vehicle,drug", "?4", 4),
        "(WT, vehicle)",
    ),
    "two rows of outcomes": (
        rows(",acids,,bases, / ,asp,glu,lys,arg", "{}-{},?4", ["WT", "KO"], [1, 2, 3]),
        "WT and KO, 3 each, separately for (acids, asp)",
    ),
    "codes in runs": (
        rows("y,nitro", "?,{}", [0, 0.2, 0.4], range(6)),
        "0, 0.2 and 0.4, 6 each.",
    ),
    "codes in a cycle": (
        rows("y,nitro", "?,{1}", range(6), [0, 0.2, 0.4]),
        "0, 0.2 and 0.4, 6 each.",
    ),
    "codes that look like replicates": (
        rows("clone,nitrogen,y", "{},{},?", AB, ["N1", "N2", "N3"], range(3)),
        "elm and oak × N1, N2 and N3, 3 each.",
    ),
    "an error beside a long table's values": (
        rows("wood,y,SD", "{},?2", AB, range(4)),
        "elm and oak, 4 each.",
    ),
    "columns that describe the subjects": (
        rows("wood,Age (years),kept,seeds,y", "{},%,{},50,?", AB, [1, 0, 1, 1, 1, 1, 1]),
        "elm and oak, 7 each.",
    ),
    "a count of animals": (rows("wood,Birds", "{},%", AB, range(6)), "elm and oak, 6 each."),
    "tissues beside a treatment": (
        rows("mouse,diet,part,y", "{1}{0},{1},{2},?", [1, 2, 3], AB, ["liver", "heart"]),
        "elm and oak, 3 each, separately for heart and liver.",
    ),
    "stains of one subject that overlap in size": (
        "mouse,diet,dye,y / "
        + " / ".join(
            f"{tag},{AB[at % 2]},{dye},{size * (at + 1) ** 2}.5"
            for at, tag in enumerate(TAGS)
            for dye, size in (("red", 1), ("blue", 4))
        ),
        "elm and oak, 3 each, separately for blue and red.",
    ),
    "a measure's name before its times": (
        rows("arm,mass_wk0,mass_wk4,mass_wk8", "{},?3", AB, range(4)),
        "elm and oak, 4 each, measured under mass_wk0",
    ),
    "a measure's name before a count from zero": (
        rows("arm,wt0,wt1,wt2", "{},?3", AB, range(4)),
        "elm and oak, 4 each, measured under wt0",
    ),
    "numbered names that are no times": (
        rows("arm,IL_6,IL_10", "{},?2", AB, range(4)),
        "elm and oak, 4 each, with 2 outcomes.",
    ),
    "conditions beside an uneven trait": (
        rows("participant,sex,congruent,incongruent", "{n},{0},?2", "ffm", range(4)),
        "12 subjects, measured under congruent and incongruent.",
    ),
    "conditions beside groups": (
        rows("id,arm,low load,high load", "{n},{0},?2", AB, range(4)),
        "elm and oak, 4 each, measured under low load and high load.",
    ),
    "people who keep their numbers": (
        rows("subject,drug,hour,y", "{},{},{},?", range(1, 6), AB, [0, 2, 4]),
        "5 subjects, measured under elm and oak, at 3 levels of hour",
    ),
    "animals whose numbers start again": (
        rows("mouse,drug,hour,y", "{},{},{},?", range(1, 6), AB, [0, 2, 4]),
        "elm and oak, 5 each, at 3 levels of hour",
    ),
    "numbers that start again in each variety": (
        rows("plant,variety,soil,y", "{},{},{},?", range(1, 5), AB, ["clay", "sand"]),
        "elm and oak × clay and sand, 4 each.",
    ),
    "the periods of a crossover": (
        "subject,period,drug,y / "
        + " / ".join(f"{n},{p + 1},{AB[(n + p) % 2]},?" for n in range(1, 7) for p in (0, 1)),
        "6 subjects, measured under elm and oak.",
    ),
    "a repeated factor in unequal groups": (
        rows("id,arm,light,y", "{},{},?", ["a,oak", "b,oak", "c,oak", "d,elm", "e,elm"], PQ),
        "elm (2) and oak (3), measured under north and south.",
    ),
    "trials of a repeated factor in unequal groups": (
        rows("id,arm,light,y", "{},{},?", ["a,oak", "b,oak", "c,oak", "d,elm", "e,elm"], PQ * 2),
        "elm (2) and oak (3), measured under north and south.",
    ),
    "litters in groups": (
        rows("diet,litter,y", "{0},{0}{1},?", AB, "abc", range(4)),
        "elm and oak, 3 each.",
    ),
    "rows of a field in groups": (
        rows("diet,row,y", "{},?", ["oak,1", "oak,2", "elm,3", "elm,4"], range(3)),
        "elm and oak, 6 each.",
    ),
    "names that mostly come once": (
        rows("wood,town,y", "{0},{0}{1},?", AB, "abcdeefghijklmnopq"),
        "elm and oak, 18 each.",
    ),
    "a code for each cell of the design": (
        "wood,side,mix,y / "
        + " / ".join(
            f"{wood},{side},{n},?"
            for n, (wood, side) in enumerate(product(AB, [*PQ, "east", "west", "top"]), 1)
            for _ in range(3)
        ),
        "elm and oak × east, north, south, top and west, 3 each.",
    ),
    "a time that was observed, and not set": (
        "wood,hour,y / "
        + " / ".join(f"{wood},{hour},?" for wood in AB for hour in [1, 2, 2, 2, 2, 2, 3, 5, 8]),
        "elm and oak, 9 each.",
    ),
    "a mean beside unheaded replicates": (",,,,Mean,SD / oak,?5 / elm,?5", "oak and elm, 3 each."),
    "a block for each group": (
        "WT,0,7,14 / 101,?3 / 102,?3 / 103,?3 / , / KO,0,7,14 / 104,?3 / 105,?3 / 106,?3",
        "WT and KO, 3 each, at 3 levels",
    ),
    "a label that sounds like an axis": (
        rows(",oak,,,elm,,", "{},?6", ["zinc", "iron", "12 h dose", "tin"]),
        "oak and elm, 3 each, separately for zinc, iron, 12 h dose and tin.",
    ),
    "panels that touch": (
        down("Fig. 1a,,Fig. 1b, / oak,elm,ash,yew", "?4", 4),
        "oak and elm, 4 each.",
        "ash and yew, 4 each.",
    ),
    "a time course beside other columns": (
        rows("Treatment,brood,honey,0,7,14", "{},?5", AB, range(4)),
        "oak and elm, 4 each, at 3 levels",
        "elm and oak, 4 each, with 2 outcomes.",
    ),
    "alleles before the numbers": (
        rows(",zinc,iron", "Abc {} ({}),?2", ["+/+", "-/-"], [1, 2, 3]).replace(
            "zinc,iron", "mass (g),length (mm)"
        ),
        "Abc +/+ and Abc -/-, 3 each, separately for mass (g) and length (mm).",
    ),
    "letters for the subjects": (
        rows(",oak,elm", "{},?2", "abcde"),
        "5 subjects, measured under oak and elm.",
    ),
    "genotypes that look like units": (down("+/y,-/y,+/+", "?3", 4), "+/y, -/y and +/+, 4 each."),
    "genes of which one lacks a genotype": (
        down("abc_WT,abc_KO,abc_het,def_WT,def_KO,ghi_WT,ghi_KO", "?,?,?,!,!,?,?", 4),
        "WT, KO and het, 4 each, separately for abc, def and ghi.",
    ),
    "the mean of each group below mixed rows": (
        "treatment,y,z / oak,1.1,5.2 / elm,3.3,7.1 / oak,1.5,5.6 / elm,3.9,7.7 / oak,1.9,6.3"
        " / elm,4.8,8.3 / average,1.5,5.7 / average,4.0,7.7",
        "elm and oak, 3 each, with 2 outcomes.",
    ),
    "a mean and its error amid the values": (
        "oak,elm / 1,12 / 3,16 / 8,17 / 4,15 / 2.94,2.16 / 1,2 / 5,6 / 7,8",
        "oak and elm, 6 each.",
    ),
    "a heading beside its labels": (",wood,y" + " / oak,,? / elm,,?" * 3, "elm and oak, 3 each."),
    "sections that name the measurements": (
        "Mass (g),1,2,3 / oak,?3 / elm,?3 / Length (mm) / oak,!3 / elm,!3",
        "oak and elm, 3 each, separately for Mass (g) and Length (mm).",
    ),
    "a unit after the times": (
        "oak,0,15,30,(min) / 1301,?3 / 1407,?3 / 1522,?3"
        " / elm,0,15,30,(min) / 1611,?3 / 1733,?3 / 1849,?3",
        "oak and elm, 3 each, at 3 levels of time (min) (0 to 30).",
    ),
    "groups in places that do not cross": (
        rows(",,,", "{},?3", ["oak vehicle", "oak Drug", "elm vehicle", "elm drug"]),
        "oak vehicle, oak Drug, elm vehicle and elm drug, 3 each.",
    ),
    "a list of genes, each in two genotypes": (
        down(
            ",".join(f"{gene}_WT,{gene}_KO" for gene in GENES),
            "?18",
            3,
        ),
        "WT and KO, 3 each, separately for abc, def, ghi, jkl and 5 more.",
    ),
    "a column that joins two factors": (
        rows(
            "sex,hormone,group,y", "{0},{1},{0}{1},?", ["male", "female"], ["no", "yes"], range(3)
        ),
        "female and male × no and yes, 3 each.",
    ),
    "a leading measurement with few values": (
        rows("wood,force_mN,y", "{},{},?", AB, [16, 16, 16, 16, 32, 32, 32, 32]),
        "elm and oak, 8 each, with 2 outcomes.",
    ),
    "a group that is called treatment": (
        rows("control,treatment", "{},{}", [3, 5], [4, 6, 6, 4]),
        "control and treatment, 8 each.",
    ),
    "days that were measured": (
        rows("id,wood,days", "{n},{0},{1}", AB, [3, 5, 5, 3, 8, 3]),
        "elm and oak, 6 each.",
    ),
    "morning or afternoon": (
        rows("condition,time_of_day,y", "{},{},?", AB, [1, 2, 1, 1, 2]),
        "elm and oak, 5 each.",
    ),
    "coded mixtures beside named plots": (
        rows("plot,mixture,y", "p{n},{0}A+{0}B,?", range(10, 100, 9), range(3)),
        "10A+10B, 19A+19B, 28A+28B, 37A+37B, 46A+46B, 55A+55B, 64A+64B, 73A+73B, 82A+82B and",
    ),
    "a named control of another size": (down("WT,oak,elm", "?,!,!", 6), "WT, oak and elm, 6 each."),
    "rows of very different size": (",1,2,3,4 / oak,?4 / elm,!4", "oak and elm, 4 each."),
    "columns of unlike sizes and lengths": (
        "oak,elm / ?,! / ?,! / ?,! / ?, / ?, / ?,",
        "oak (6) and elm (3).",
    ),
    "subjects who miss a time": (
        "Day,oak,,,,elm,,, / 0,?8 / 7,?,,,?,?,,,? / 14,?8 / 21,,?2,,,?2,",
        "oak and elm, 4 each, at 4 levels of Day (0 to 21).",
    ),
    "days above groups that are written twice": (
        "site,Time (min),0,5,10"
        + "".join(
            f" / {site},{kind}-{i},?3" for site in PQ for kind in ["WT", "KO"] for i in [1, 2, 3]
        ),
        "(north, WT), (north, KO), (south, WT) and (south, KO), 3 each, at 3 levels of Time",
    ),
    "outcomes under each of two headings": (
        rows(",north,,south, / wood,zinc,iron,zinc,iron", "{},?4", AB, range(3)),
        "oak and elm, 3 each, separately for (north, zinc), (north, iron), (south, zinc) and",
    ),
    "labels after the days": (
        rows("D0,D7,D14,treatment", "?3,{}", AB, range(3)),
        "elm and oak, 3 each, measured under D0, D7 and D14.",
    ),
    "long columns that do not follow on": (down("oak,elm", "?2", 40), "oak and elm, 40 each."),
    "a footnote below times": (
        rows("Day,oak,,elm,", "{},?4", [0, 7, 14]) + " / , / Doses were,5,10,20,40",
        "oak and elm, 2 each, at 3 levels of Day (0 to 14).",
        "It holds one group.",
    ),
    "a labelled row after a gap": (
        rows(",oak,elm", "m{},?2", [1, 2, 3]) + " / , / m4,? / m5,?",
        "oak (5) and elm (3).",
    ),
    "blocks under titles and one quantity": (
        ",oak,,,,elm,, / Day,Mass,,,,Mass,," + "".join(f" / {day},?3,,?3" for day in [0, 7, 14]),
        "oak and elm, 3 each, at 3 levels of Day (0 to 14).",
    ),
    "a labelled table beside another": (
        ",0 min,5 min,,,a,b,c / oak,?2,,north,?3 / elm,?2,,south,?3",
        "It has one value for each group",
        "It has one value for each group",
    ),
    "outcomes beyond a blank column": (
        rows("wood,zinc,iron,,tin,lead", "{},?2,,?2", AB, range(6)),
        "elm and oak, 6 each, with 4 outcomes.",
    ),
    "means that abut their table": (
        "Day,0,7,14,,0,7 / WT1,?3,WT,?2 / WT2,?3,KO,?2"
        + "".join(f" / {name},?3" for name in ["WT3", "KO1", "KO2", "KO3"]),
        "WT and KO, 3 each, at 3 levels of Day (0 to 14).",
        "It has one value for each group",
    ),
    "another table beside a course": (
        "oak,,,,,elm,, / Day,0,7,14,,Day,north,south"
        + "This table seems to be a single curve".join(f" / m{i},?3,,x{i},?2" for i in [1, 2, 3]),
        "3 subjects, at 3 levels of Day (0 to 14).",
        "",
    ),
    "ratios beside the counts of each group": (
        "cells,,dividing,,share, / WT,KO,WT,KO,WT,KO"
        + "".join(
            f" / {a},{b},{c},{d},{c / a},{d / b}"
            for a, b, c, d in [
                (50, 80, 7, 4),
                (40, 20, 9, 3),
                (25, 50, 6, 8),
                (80, 40, 2, 5),
                (20, 25, 3, 9),
            ]
        ),
        "WT and KO, 5 each, separately for cells, dividing and share.",
    ),
    "a mean without its name": (
        "oak,elm,ash,x"
        + "".join(
            f" / {a},{b},{c},{(a + b + c) / 3:.3f}"
            for a, b, c in [(5, 8, 7), (4, 2, 8), (2, 5, 6), (8, 4, 2)]
        ),
        "oak, elm and ash, 4 each.",
    ),
    "a counter after unheaded values": (rows("?2,1", "?2,{}", range(2, 9)), "A and B, 8 each."),
    "a column beyond the last group": (
        rows("Day,oak,,,elm,,,,", "{},?6,,!", [0, 7, 14]),
        "oak and elm, 3 each, at 3 levels of Day (0 to 14).",
    ),
    "counts that grow from date to date": (
        rows(
            "plot,treatment,date,y",
            "{0}{1},{0},{2}",
            AB,
            [1, 2, 3],
            ["2020-06-01,?", "2020-06-08,!", "2020-06-15,!"],
        ),
        "elm and oak, 3 each, measured under 2020-06-01, 2020-06-08 and 2020-06-15.",
    ),
    "a control without doses": (
        rows(
            "treatment,dose,y",
            "{},?",
            ["oak,1", "oak,5", "oak,10", "elm,1", "elm,5", "elm,10", "ash,1", "ash,5"],
            range(3),
        ),
        "ash, elm and oak × 1, 5 and 10, 0 to 3 each.",
    ),
    "two treatments out of balance": (
        rows(
            "genotype,treatment,y",
            "{},?",
            ["WT,vehicle"] * 12 + ["WT,drug", "KO,vehicle", "KO,drug"] * 2,
        ),
        "KO and WT × drug and vehicle, 2 to 12 each.",
    ),
    "headings that repeat each other": (
        "first,second,third / oak,elm,ash" + " / ?3" * 4,
        "oak, elm and ash, 4 each.",
    ),
    "sections in a long table": (
        "wood,y / north / "
        + " / ".join(["oak,?", "elm,?"] * 3)
        + " / south / "
        + " / ".join(["oak,?", "elm,?"] * 3),
        "north and south × elm and oak, 3 each.",
    ),
    "a first replicate that counts up": (
        rows(",Rep 1,Rep 2,Rep 3", "{}", ["oak,1,?2", "elm,2,?2", "ash,3,?2"]),
        "oak, elm and ash, 3 each.",
    ),
    "ages of animals that each have one row": (
        rows("mouse,cage,age,treatment,y", "m{n},c{0}{1},{2},{0},?", AB, [1, 2], [10, 20, 30]),
        "10, 20 and 30 × elm and oak, 2 each.",
    ),
    "numbers that run further in one group": (
        rows(
            "mouse,wood,y",
            "{},?",
            [
                "1,oak",
                "2,oak",
                "3,oak",
                "1,elm",
                "2,elm",
                "3,elm",
                "4,elm",
                "5,elm",
                "6,elm",
                "7,elm",
            ],
        ),
        "elm (7) and oak (3).",
    ),
    "a group written once that ends early": (
        "wood,Day,y1,y2,y3 / oak,0,?3 / ,7,?3 / , / ash tree,0,? / ,7,?",
        "oak (3) and ash tree (1), at 2 levels of Day (0 to 7).",
    ),
    "a table that starts lower beside another": (
        "oak,elm / ?2 / ?2 / ?2 / ,,,ash / ,,,? / ,,,? / ,,,?",
        "oak and elm, 3 each.",
        "It holds one group.",
    ),
    "times beside a trait": (
        rows("sex,Day 0,Day 7", "{},?2", ["male"] * 5 + ["female"] * 3),
        "male (5) and female (3), measured under Day 0 and Day 7.",
    ),
    "three litters in two groups": (
        rows("diet,kind,y", "{},?", ["chow,ant", "chow,bee", "fat,fly"], range(4)),
        "chow (8) and fat (4).",
    ),
    "groups and errors of four replicates": (
        rows("Day,oak,,,,elm,,,", "{},!,?,!,!,!,?,!,!", [0, 7, 14]),
        "oak and elm, 4 each, at 3 levels of Day (0 to 14).",
    ),
    "measurements with few values in a short table": (
        rows("wood,lesions,y", "{},{},?", AB, [0, 1, 1]),
        "elm and oak, 3 each, with 2 outcomes.",
    ),
    "a group of means that stands together": (
        "kind,y / low,1.5 / low,2.5 / low,3.5 / high,2.5 / high,1.5 / high,3.5" + " / mean,2.5" * 2,
        "high (3), low (3) and mean (2).",
    ),
    "numbered genes beside numbered groups": (
        rows("mouse,CD1,CD2,CD3,IL1,IL2,IL3", "{0}{1},?6", ["WT", "KO"], [1, 2, 3]),
        "WT and KO, 3 each, separately for CD1, CD2, CD3, IL1, IL2 and IL3.",
    ),
    "a label that few rows have": (
        rows("genotype,y,condition", "{},?,{}", ["WT", "KO"], ["", "", "", "", "dry", "wet"]),
        "KO and WT, 6 each.",
    ),
    "ids out of order": (
        rows("genotype,mouse,y", "{},?", ["WT,71", "WT,13", "WT,58", "KO,94", "KO,26", "KO,45"]),
        "KO and WT, 3 each.",
    ),
    "treatments coded as times beside a site": (
        rows("spray,wood,y", "{},{},?", ["T1", "T2", "T3"], AB, range(3)),
        "T1, T2 and T3 × elm and oak, 3 each.",
    ),
    "numbers down the side": (
        rows(",oak,elm", "{},?2", [3, 4, 6, 9, 5]),
        "5 subjects, measured under oak and elm.",
    ),
    "many unnamed labels": (
        rows("name,wood,y", "{0}{1}{2},{3},?", "abc", "pqrs", "uvwxyz", AB),
        "72 subjects, measured under elm and oak.",
    ),
    "replicates with one heading beside repeated labels": (
        "wood,y,y" + " / oak,?2 / elm,?2" * 3,
        "oak and elm, 3 each.",
    ),
    "smooth values of two named groups": (
        "wood,y" + "".join(f" / {AB[t // 20]},{20 + 5 * np.sin(t / 9):.3f}" for t in range(40)),
        "elm and oak, 20 each.",
    ),
    "replicates in blocks side by side": (
        "oak,,,,,elm / Day,Rep 1,Rep 2,Rep 3,,Rep 1,Rep 2,Rep 3"
        + "".join(f" / {day},?3,,?3" for day in [0, 7, 14]),
        "oak and elm, 3 each, at 3 levels of Day (0 to 14).",
    ),
    "the same headings again, beside the same mice": (
        rows(",Mass,,,Length, / ,vehicle,drug,,vehicle,drug", "Animal {},?2,,!2", range(1, 7)),
        "6 subjects, measured under vehicle and drug, separately for Mass and Length.",
    ),
    "a heading in the midst of one column": (
        "oak,elm / ?2 / ?2 / ?2 / ash,yew / ?2 / ?2 / ?2",
        "oak and elm, 3 each.",
        "ash and yew, 3 each.",
    ),
    "groups in the labels of two blocks": (
        "north / ,zinc,iron / WT1,?2 / WT2,?2 / KO1,?2 / KO2,?2 / ,"
        " / south / ,zinc,iron / WT3,?2 / WT4,?2 / KO3,?2 / KO4,?2",
        "WT and KO, 2 each, separately for zinc and iron.",
        "WT and KO, 2 each, separately for zinc and iron.",
    ),
    "blocks with two rows of headings": (
        "north / ,WT,,KO, / ,0,7,0,7 / m1,?4 / m2,?4 / ,"
        " / south / ,WT,,KO, / ,0,7,0,7 / m3,?4 / m4,?4",
        "WT and KO, 2 each, at 2 levels of time (0 to 7).",
        "WT and KO, 2 each, at 2 levels of time (0 to 7).",
    ),
    "three columns of nothing but zeros": (
        "oak,elm,ash,yew" + " / 0,0,0,?" * 4,
        "oak, elm, ash and yew, 4 each.",
    ),
    "two treatments of very different size": (
        rows("treatment,genotype,y", "{},{}", ARMS, ["WT,?", "KO,!"] * 3),
        "drug and vehicle × KO and WT, 3 each.",
    ),
    "a second factor in numbers of very different size": (
        rows("treatment,level,y", "{},{}", ARMS, ["1,?", "2,!"] * 3),
        "drug and vehicle × 1 and 2, 3 each.",
    ),
    "times that differ in their last digit": (
        rows("Time,oak,,elm,", "1.00000000{},?4", [1, 2, 3]),
        "oak and elm, 2 each, at 3 levels of Time (1.000000001 to 1.000000003).",
    ),
    "each group's mean beside its first row": (
        "Genotype,Mouse,OCR,Mean"
        + "".join(f" / {g},{g}1,?,? / ,{g}2,?, / ,{g}3,?," for g in ["WT", "KO"]),
        "KO and WT, 3 each.",
    ),
    "a mean, an error and a size beside each group": (
        "wood,y,AVG,STDEV,N" + "".join(f" / {g},? / {g},? / {g},?3,3" for g in AB),
        "elm and oak, 3 each.",
    ),
    "a group called average that is short": (
        "low,average,high / ?3 / ?3 / ?,,? / ?,,? / ?,,?",
        "low (5), average (2) and high (5).",
    ),
    "groups written once after the ids": (
        "Mouse,Diet,y"
        + "".join(f" / m{n},{g},?" for n, g in enumerate(["oak", "", "", "elm", "", ""])),
        "elm and oak, 3 each.",
    ),
    "notes on half of the rows": (
        rows("wood,y,Notes", "{},?,{}", AB, ["repeat", "low yield", "low yield", ""]),
        "elm and oak, 4 each.",
    ),
    "sizes in the headings of whole numbers": (
        rows(",Col-0 (n=4),abi1 (n=4)", "{},%2", [1, 2, 3, 4]),
        "Col-0 (n=4) and abi1 (n=4), 4 each.",
    ),
    "a long table for each group": (
        " / , / ".join(
            rows("Treatment,Mouse,y", g + ",m{},?", ids)
            for g, ids in [("oak", "123"), ("elm", "456")]
        ),
        "oak and elm, 3 each.",
    ),
    "a long table for each gene": (
        " / , / ".join(rows("Gene,Mouse,y", g + ",m{},?", "123") for g in ["abc", "def"]),
        "It holds one group.",
        "It holds one group.",
    ),
    "a later table that lacks its first label": (
        "wood,sex,id,y / oak,male,m1,? / ,,m2,? / ,,m3,? / , / "
        "wood,sex,id,y / ,female,m4,? / ,,m5,? / ,,m6,?",
        "It holds one group.",
        "It holds one group.",
    ),
    "times without any headings": (
        rows("oak,0,?3", "{},?3", ["oak,7", "oak,14", "elm,0", "elm,7", "elm,14"]),
        "oak and elm, 3 each, at 3 levels of time (0 to 14).",
    ),
    "tags over the days": (
        rows(",oak,,,elm,, / Day,5077,5956,4422,3837,6071,2856", "{},?6", [0, 7, 14]),
        "oak and elm, 3 each, at 3 levels of Day (0 to 14).",
    ),
    "tags in blocks of days": (
        " / , / ".join(
            rows(f"{g} / ,{tags}", "day {},?3", [0, 7, 14])
            for g, tags in [("oak", "301,317,322"), ("elm", "405,409,431")]
        ),
        "oak and elm, 3 each, measured under day 0, day 7 and day 14.",
    ),
    "tags beside the days": (
        "wood,Day,0,7,14 / oak,977,?3 / oak,412,?3 / oak,630,?3 / "
        "elm,255,?3 / elm,803,?3 / elm,519,?3",
        "oak and elm, 3 each, at 3 levels of Day (0 to 14).",
    ),
    "numbers that go on in the next block": (
        "oak / 1,? / 2,? / 3,? / 4,? / , / elm / 5,? / 6,? / 7,? / 8,?",
        "oak and elm, 4 each.",
    ),
    "replicates whose numbers go on under a title": (
        "WT / ,1,2,3 / zinc,?3 / iron,?3 / KO / ,4,5,6 / zinc,?3 / iron,?3",
        "WT and KO, 3 each, separately for zinc and iron.",
    ),
    "the first group above the headings": (
        "WT / ,zinc,iron / m1,?2 / m2,?2 / m3,?2 / KO / m4,?2 / m5,?2 / m6,?2",
        "WT and KO, 3 each, separately for zinc and iron.",
    ),
    "a group's name over times without headings": (
        "vehicle / Day,Rep 1,Rep 2,Rep 3 / 0,?3 / 7,?3 / , / drug / 0,?3 / 7,?3",
        "vehicle and drug, 3 each, at 2 levels of Day (0 to 7).",
    ),
    "a name over the labels, and one after a blank": (
        rows(
            "vehicle,,,,,drug,, / ,Rep 1,Rep 2,Rep 3,,Rep 1,Rep 2,Rep 3",
            "{},?3,,?3",
            ["zinc", "iron"],
        ),
        "vehicle and drug, 3 each, separately for zinc and iron.",
    ),
    "means between the groups of a short course": (
        rows(",oak,,,,,,elm,,,, / Day,n1,n2,n3,Mean,SD,,n1,n2,n3,Mean,SD", "{},?5,,?5", [0, 7, 14]),
        "oak and elm, 3 each, at 3 levels of Day (0 to 14).",
    ),
    "named samples side by side": (
        rows("oak 1,?,,elm 1,?", "oak {0},?,,elm {0},?", [2, 3, 4]),
        "oak and elm, 4 each.",
    ),
    "named samples that touch": (
        rows("oak 1,?,elm 1,?", "oak {0},?,elm {0},?", [2, 3, 4]),
        "oak and elm, 4 each.",
    ),
    "means with labels of their own": (
        ",oak,,,elm / ,1.5,,,2.5 / ,2.5,,,4.5 / ,5,,,6.5 / Mean,3,,,2.5 / ,,,Mean,4",
        "oak (3) and elm (4).",
    ),
    "doses from zero under a title": (
        "oak / 0,2,4" + " / ?3" * 3 + " / , / elm / 0,2,4" + " / ?3" * 3,
        "oak and elm, 3 each, at 3 levels of time (0 to 4).",
    ),
    "a name in a corner over nothing": (
        " / , / ".join(down(f"{g},1 h,2 h,4 h", ",?3", 3) for g in AB),
        "oak and elm, 3 each, measured under 1 h, 2 h and 4 h.",
    ),
    "days under headings that are written out": (
        down("oak,oak,oak,elm,elm,elm / 0,15,30,0,15,30", "?6", 3),
        "oak and elm, 3 each, at 3 levels of time (0 to 30).",
    ),
    "organs in a block for each group": (
        " / , / ".join(rows(f"{g} / ,Rep 1,Rep 2,Rep 3", "{},?3", ["liver", "lung"]) for g in AB),
        "oak and elm, 3 each, separately for liver and lung.",
    ),
    "a row for each group, each under its numbers": (
        " / , / ".join(f",n1,n2,n3 / {g},?3" for g in AB),
        "oak and elm, 3 each.",
    ),
    "a first value that two groups share": (
        "oak,498,407,464,345 / elm,498,507,472,439",
        "oak and elm, 4 each.",
    ),
    "tags without any headings": (
        rows("oak,7514,?", "{},?", ["oak,6459", "oak,8955", "elm,3299", "elm,8437", "elm,6037"]),
        "oak and elm, 3 each.",
    ),
    "mice whose numbers go on beside the days": (
        " / , / ".join(
            rows(f"{g} / Day,0,7,14", "{},?3", ids) for g, ids in [("oak", "123"), ("elm", "456")]
        ),
        "oak and elm, 3 each, at 3 levels of Day (0 to 14).",
    ),
    "small blocks that are numbered in each rep": (
        "rep,block,gen,y"
        + "".join(
            f" / {rep},{1 + (n + rep) % 6 // 2},G{n},?" for rep in (1, 2, 3) for n in range(6)
        ),
        "G0, G1, G2, G3, G4 and G5, 3 each.",
    ),
    "years of a trial in reps": (
        rows("year,rep,variety,y", "{},{},{},?", [2019, 2020], [1, 2, 3], AB),
        "elm and oak × 2019 and 2020, 3 each.",
    ),
    "quadrats in each block": (
        rows("block,wood,quadrat,y", "{},{},{},?", [1, 2, 3], AB, [1, 2]),
        "elm and oak, 6 each.",
    ),
    "a count of leaves": (
        "wood,Leaf no.,y" + "".join(f" / {g},%,?" for g in AB * 4),
        "elm and oak, 4 each, with 2 outcomes.",
    ),
    "an experiment that was run twice": (
        rows("Run,diet,Plant,y", "{},{},{},?", [1, 2], AB, [1, 2, 3]),
        "elm and oak, 6 each.",
    ),
    "headings in Portuguese": (
        rows("Tratamento,Repetição,y", "{},{},?", [1, 2], [1, 2, 3, 4]),
        "1 and 2, 4 each.",
    ),
    "the order of a crossover": (
        "subject,order,cue,y"
        + "".join(f" / {s},{'AB' if s < 3 else 'BA'},{g},?" for s in range(1, 5) for g in AB),
        "4 subjects, measured under elm and oak.",
    ),
    "lists that are the treatment": (
        rows("subject,list,y", "{},{},?", [1, 2, 3], AB),
        "3 subjects, measured under elm and oak.",
    ),
    "orders of insects": (
        rows("order,y,z", "{},?2", ["Diptera", "Odonata"], range(3)),
        "Diptera and Odonata, 3 each, with 2 outcomes.",
    ),
    "a target that is present or absent": (
        rows("subject,target,y", "{},{},?", [1, 2, 3], ["present", "absent"]),
        "3 subjects, measured under absent and present.",
    ),
    "melted stages": (
        rows("id,arm,variable,y", "{0}{1},{0},{2},?", AB, [1, 2, 3], ["pre", "mid", "post"]),
        "elm and oak, 3 each, measured under pre, mid and post.",
    ),
    "errors that subjects made": (
        rows("wood,y,Error", "{},?2", AB, range(3)),
        "elm and oak, 3 each, with 2 outcomes.",
    ),
    "days to flowering": (
        rows("wood,days to flowering", "{},{}", AB, [51, 53, 52, 53]) + " / oak,50",
        "elm (4) and oak (5).",
    ),
    "settings and birthdays beside people": (
        "id,dob,keyboard,female,word,random"
        + "".join(f" / {n},{n}-Oct-12,1,{f},?2" for n, f in enumerate("011010001101", 1)),
        "12 subjects, measured under word and random.",
    ),
    "a control of one beside people": (
        rows("id,control,oak,elm", "{},1,?2", range(1, 13)),
        "12 subjects, measured under control, oak and elm.",
    ),
    "pairs in pots": (
        "Pair,Pot,crossed,selfed" + "".join(f" / {n + 1},{n // 3 + 1},?2" for n in range(9)),
        "9 subjects, measured under crossed and selfed.",
    ),
    "tracks with gaps": (
        "wood,path,y"
        + "".join(
            f" / {g},{n},?"
            for g, last in [("oak", 9), ("elm", 12)]
            for n in range(1, last)
            if n != 4
        ),
        "elm (10) and oak (7).",
    ),
    "individuals counted under each food": (
        rows("food,individual,y", "{},{},?", AB, [1, 2, 3, 4]),
        "elm and oak, 4 each.",
    ),
    "individuals named before each food": (
        rows("individual,food,y", "{1},{0},?", AB, [1, 2, 3, 4]),
        "4 subjects, measured under elm and oak.",
    ),
    "individuals that keep their numbers": (
        rows("diet,side,individual,y", "oak,{},{},?", PQ, [1, 2, 3])
        + rows("", "elm,{},{},?", PQ, [4, 5, 6]),
        "elm and oak, 3 each, measured under north and south.",
    ),
    "cells numbered out of order": (
        rows("diet,Experiment,Cell,y", "{},{},{},?", AB, [1, 2], [2, 1, *range(3, 11)]),
        "elm and oak, 20 each.",
    ),
    "numbered ovens beside temperatures": (
        rows("oven,wood,heat,y", "{},{},{},?", [1, 2, 3], AB, [175, 185, 195, 205]),
        "elm and oak × 175, 185, 195 and 205, 3 each.",
    ),
    "regions of the brain": (
        rows("subject,ROI,y", "{},{},?", [1, 2, 3], ["V1", "V2", "V4", "LOC"]),
        "3 subjects, measured under LOC, V1, V2 and V4.",
    ),
    "whole numbers over fractions": (
        "wood,5,10,15" + "".join(f" / {g},?3" for g in AB * 3),
        "oak and elm, 3 each, at 3 levels of time (5 to 15).",
    ),
    "the names of images": (
        rows("Label,y", "{}_{}.tif,?", ["WT", "KO"], [1, 2, 3], range(2)),
        "WT and KO, 3 each.",
    ),
    "a baseline, a test and their difference": (
        "age,diet,Baseline score,Test score,Difference"
        + "".join(f" / %,{g},{a},{b},{b - a}" for g in AB for a, b in [(3, 9), (5, 6), (8, 12)]),
        "elm and oak, 3 each.",
    ),
    "a laboratory beside a prime": (
        "prime,lab,y" + "".join(f" / {g},{lab},?" for g in AB for lab in "ABBAB"),
        "elm and oak, 5 each.",
    ),
    "an unbalanced second factor in order": (
        rows("treatment,soil,y", "{},{},?", AB, ["clay"] * 6 + ["sand"] * 2),
        "elm and oak × clay and sand, 2 to 6 each.",
    ),
    "hours that nobody planned": (
        rows("treatment,hour,y", "oak,{},?", [9, 14, 9, 9, 11, 9, 14, 9, 9, 9])
        + rows("", "elm,{},?", [11, 9, 9, 14, 9, 9, 9, 11, 11, 9]),
        "elm and oak, 10 each.",
    ),
    "each subject's angles in turn, in two groups": (
        rows("Group,Subject,Angle,y", "{},{},{},?", AB, [1, 2, 3, 4], ["up", "down", "side"]),
        "elm and oak, 4 each, measured under",
    ),
    "people who rate both sexes": (
        rows("participant,sex,y", "{},{},?", range(1, 7), ["male", "female"]),
        "6 subjects, measured under",
    ),
    "reps that do not start from one": (
        rows("rep,wood,y", "{},{},?", [7, 8, 9], AB, range(2)),
        "elm and oak, 6 each",
    ),
    "blocks harvested each year, with losses": (
        rows("year,block,wood,y", "{},{},{},?", [2001, 2002], [1, 2, 3], [*AB, "ash", "fir"])
        .replace(" / 2001,1,oak,?", "")
        .replace(" / 2001,2,elm,?", "")
        .replace(" / 2002,3,ash,?", ""),
        "ash, elm, fir and oak × 2001 and 2002, 2 to 3 each.",
    ),
    "a plate for each gene": (
        rows("Plate,Gene,treatment,y", "{0[0]},{0[1]},{1},?", enumerate(GENES[:3]), ARMS, "pqr"),
        "drug and vehicle, 3 each, separately for abc, def and ghi.",
    ),
    "before and after, in two measurements": (
        rows("Participant,Pre_mood,Post_mood,Pre_pulse,Post_pulse", "{},?2,!2", range(1, 7)),
        "6 subjects, measured under Pre and Post, separately for mood and pulse.",
    ),
    "volunteers and others": (
        rows("sex,volunteer,y", "{},{},?", "fm", ["no", "yes", "no", "no", "yes"] * 2),
        "no (12) and yes (8).",
    ),
    "uneven numbers that are no subjects": (
        rows("treatment,shelf,y", "oak,{},?", [*range(11, 21)] * 2 + [11, 12, 13, 14, 15])
        + rows("", "elm,{},?", [*range(11, 21)] * 2 + [11, 12, 13, 11, 11]),
        "elm and oak, 25 each.",
    ),
    "a counter after the values": (
        rows("wood,y,t", "{},?,{n}", AB, range(5)),
        "elm and oak, 5 each.",
    ),
    "a lettered level of protein": (
        rows("Protein,source,y", "{},{},?", ["Hi", "Lo"], ["beef", "pork"], range(3)),
        "Hi and Lo × beef and pork, 3 each.",
    ),
    "the sexes in order, followed over time": (
        rows("subject,sex,week,y", "{0[0]},{0[1]},{1},?", enumerate("fffffmmm", 1), [0, 4, 8]),
        "f (5) and m (3), at 3 levels of week",
    ),
    "participants whose numbers start again": (
        rows("participant,task,sex,y", "{0[0]},oak,{0[1]},?", enumerate("ffmfmmff", 1))
        + rows("", "{0[0]},elm,{0[1]},?", enumerate("mfffmfmf", 1)),
        "elm and oak, 8 each.",
    ),
    "coded isolates on each cultivar": (
        rows("isolate,cultivar,rep,y", "B{2},{1},{0},?", [1, 2], AB, range(1, 11)),
        "B1, B2, B3",
    ),
    "a measurement that is named after its experiment": (
        rows("wood,y,pH exp", "{},?,{}", AB, [7.41, 7.43, 7.43, 7.4, 7.43]),
        "elm and oak, 5 each, with 2 outcomes.",
    ),
    "a difference beside pairs in pots": (
        "pair,pot,oak,elm,gain / "
        + " / ".join(f"{n},{1 + n // 3},{a},{b},{a - b}" for n, (a, b) in enumerate(PAIRS, 1)),
        "6 subjects, measured under oak and elm.",
    ),
    "a sorted factor with one lone value": (
        rows("source,soil,y", "{},{},?", AB, ["clay"] * 3 + ["loam"] * 3 + ["sand"]),
        "elm and oak × clay, loam and sand, 1 to 3 each.",
    ),
    "scaled ages of subjects who are followed": (
        rows("subject,arm,zAge,week,y", "{0[0]},oak,{0[1]},{1},?", enumerate([1, 2, 2, 2, 3]), PQ)
        + rows("", "{0[0]},elm,{0[1]},{1},?", enumerate([3, 1, 3, 3, 2], 5), PQ),
        "elm and oak, 5 each, measured under",
    ),
    "insects counted in rows and columns": (
        "row,col,spray,count / 1,1,a,% / 1,2,b,% / 1,3,c,% / 2,1,b,% / 2,2,c,% / 2,3,a,% / "
        "3,1,c,% / 3,2,a,% / 3,3,b,% / 4,1,a,% / 4,2,c,% / 4,3,b,%",
        "a, b and c, 4 each.",
    ),
    "labels of yes or no under Outcome": (
        rows("arm,outcome,y", "{},{},?", ARMS, ["no", "yes", "no", "no", "yes", "no", "no"]),
        "drug and vehicle, 7 each.",
    ),
    "mice counted afresh, with several rows each": (
        ",y / WT, / 1,? / ,? / 2,? / ,? / 3,? / ,? / KO, / 1,? / ,? / 2,? / ,? / 3,? / ,?",
        "WT and KO, 3 each.",
    ),
    "a group's name over its empty first column": (
        rows(",WT,,,,KO,,, / Day,m1,m2,m3,m4,m5,m6,m7,m8", "{},?4,,?3", [0, 3, 7]),
        "WT (4) and KO (3), at 3 levels of Day",
    ),
    "grades whose sizes differ": (
        rows(",low,,,high,,", "{},?3,!3", PQ),
        "low and high, 3 each, separately for north and south.",
    ),
    "a control before doses": (down("Control,1,10", "%3", 4), "Control, 1 and 10, 4 each."),
    "a measured concentration that ties": (
        rows("wood,concentration,y", "{},{},?", AB, [3, 5, 3, 3, 8, 3, 5]).replace(
            "elm,8", "elm,5"
        ),
        "elm and oak, 7 each, with 2 outcomes.",
    ),
    "numbered subjects who lost values": (
        rows("Subject,Condition,y", "{1},{0},?", AB, range(1, 8)).replace("7,elm,?", "7,elm,"),
        "7 subjects, measured under",
    ),
    "groups far apart that overlap": (
        "oak,elm / 1.5,30.5 / 2.5,40.5 / 3.5,2.5 / 90.5,50.5 / 2.25,60.5",
        "oak and elm, 5 each.",
    ),
    "many replicates across, four times apart": (
        "oak"
        + "," * 20
        + "elm"
        + "," * 19
        + " / "
        + ",".join(f"{base + k / 7:.2f}" for base in (10, 45) for k in range(20)),
        "oak and elm, 20 each.",
    ),
    "trees that grow older": (
        rows("y,age,tree", "?,{1},{0}", "ABCD", [118, 484, 664]),
        "4 subjects, ",
    ),
    "participants counted inside each treatment": (
        rows("treatment,participant,y", "{},{},?", AB, range(1, 6)),
        "5 subjects, measured under",
    ),
    "judges at each bottle": (
        rows(
            "wine,bottle,judge,y",
            "{1[0]},{1[1]},{0},?",
            [1, 2, 3, 4],
            [("oak", 1), ("elm", 2), ("oak", 3), ("elm", 4)],
        ),
        "4 subjects, measured under",
    ),
    "a corner that names each row of headings": (
        "Age (months),2,2,2,2,20,20,20,20 / Genotype,WT,WT,KI,KI,WT,WT,KI,KI / "
        "Mouse ID,412,305,977,268,551,830,149,726 / image 1,?8 / image 2,?8 / image 3,?8",
        "WT and KI",
    ),
    "two measurements of the same groups, one below the other": (
        "zinc,,1,2,3 / ,oak,?3 / ,elm,?3 / iron,,1,2,3 / ,oak,?3 / ,elm,?3",
        "oak and elm, 3 each.",
        "oak and elm, 3 each.",
    ),
    "groups in three parts, cut before the place": (
        down(
            "WT_veh_liver,KO_veh_liver,WT_veh_lung,KO_veh_lung,WT_drug_liver,KO_drug_liver,"
            "WT_drug_lung,KO_drug_lung",
            "?8",
            3,
        ),
        "WT_veh, KO_veh, WT_drug and KO_drug, 3 each, separately for liver and lung.",
    ),
    "nothing but zeros": (down("oak,elm", "0,0", 3) + " / 0,0", "oak and elm, 4 each."),
    "headings centred between spacers": (
        rows(",,oak,,,,elm,", "{},?3,,?3", GENES[:4]),
        "oak and elm, 3 each, separately for abc",
    ),
    "unnamed headings whose sizes differ": (
        rows(",zinc,,,iron,,", "{},?3,81.5,88.25,79.75", PQ),
        "north and south, 3 each, separately for zinc and iron.",
    ),
    "a group whose values happen to count": (
        "oak,elm / 1,2.5 / 2,1.5 / 3,4.5",
        "oak and elm, 3 each.",
    ),
    "a first section named in the corner": (
        "Row A,WT,,,KO,, / abc,?6 / def,?6 / Row B / ghi,?6 / jkl,?6",
        "WT and KO, 3 each, separately for (Row A, abc)",
    ),
    "an outcome of 0 or 1 beside a rating": (
        rows("arm,outcome,y", "{},{},?", ARMS, [0, 1, 1, 0, 1]),
        "drug and vehicle, 5 each, with 2 outcomes.",
    ),
    "ids that rise unevenly": (
        rows("code,wood,y", "{0},{1},?", [3, 4], ["oak"])
        + "".join(f" / {7 + 3 * k + k % 2},{AB[k % 2]},?" for k in range(1, 12)),
        "elm (6) and oak (7).",
    ),
    "a trait beside columns of before and after": (
        rows("sex,site,before,after", "{},{},?2", "ffm", ["bay", "bay", "cove"]),
        "9 subjects, measured under before and after.",
    ),
    "blocks beside conditions within subjects": (
        rows("Block,subject,wood,y", "{0},{0}{1},{2},?", [1, 2], "pqr", AB),
        "6 subjects, measured under",
    ),
    "blocks with corners that say Day": (
        "oak,, / Day,0,4 / a1,?2 / a2,?2 / , / elm,, / Days,0,4 / a3,?2 / a4,?2",
        "oak and elm, 2 each",
    ),
    "a series whose second block has more labels": (
        "oak,, / ,0 h,4 h / a1,?2 / a2,?2 / a3,?2 / , / elm,, / 0 h,4 h / ?2 / ?2 / ?2",
        "3 subjects",
        "",
    ),
    "doses that are named at the left": (
        down(",WT,,,KO,, / Drug (uM),0,1,10,0,1,10", ",?6", 3),
        "WT and KO × 0, 1 and 10, 3 each.",
    ),
    "doses in other wells": (down("Drug (uM),0,1,10", ",?3", 3), "0, 1 and 10, 3 each."),
    "signs that are named at the left": (
        down("LPS,-,+,+ / drug,-,-,+", ",?3", 3),
        "(- LPS, - drug), (+ LPS, - drug) and (+ LPS, + drug), 3 each.",
    ),
    "mice that span their fields": (
        down("WT,,,,,,KO,,,,, / " + ",".join(f"mouse {n}," for n in [1, 2, 3] * 2), "?12", 4),
        "WT and KO, 3 each.",
    ),
    "tags that span their fields": (
        down("Genotype,WT,,,,,,KO,,,,, / Mouse,497,,182,,386,,920,,463,,284,", ",?12", 4),
        "WT and KO, 3 each.",
    ),
    "cells in three experiments": (
        down("ctrl,,,KD,, / Exp 1,Exp 2,Exp 3,Exp 1,Exp 2,Exp 3", "?6", 8),
        "ctrl and KD, 3 each.",
    ),
    "codes above conditions": (
        rows(f"{SPANNING_CODES} / Name" + ",fed,fasted" * 9, "{},?18", GENES[:2]),
        "9 subjects, measured under fed and fasted, separately for abc and def.",
    ),
    "a screen of paired samples": (
        rows(f"{SPANNING_CODES} / Name" + ",fed,fasted" * 9, "{}{}{},?18", *[GENES[:6]] * 3),
        "9 subjects, measured under fed and fasted, with 216 outcomes.",
    ),
    "many drugs with codes": (
        rows("Day," + ",".join(f"AZ{n}0{n},," for n in range(1, 10)), "{},?27", [0, 7]),
        "AZ101, AZ202, AZ303",
    ),
    "isotopologues": (
        rows(",control,,,treated,,", "M+{},?6", range(3)),
        "control and treated, 3 each, separately for M+0, M+1 and M+2.",
    ),
    "organoids that count on": (rows(",WT,KO", "Organoid{},?2", range(1, 6)), "WT and KO, 5 each."),
    "technical replicates across": (
        rows("Sample,Bio rep,Tech 1,Tech 2", "{},{},?2", ["EV", "OE"], [1, 2, 3]),
        "EV and OE, 3 each.",
    ),
    "genes with their pathways": (
        rows("Gene,Pathway," + ",".join(SAMPLES), "{1}{0},{0},?6", ["lipid", "sugar"], GENES[:2]),
        "WT and KO, 3 each, separately for abclipid, deflipid, abcsugar and defsugar.",
    ),
    "compounds with their classes and masses": (
        rows("Name,Class,m/z," + ",".join(SAMPLES), "{1}{0},{0},!,?6", AB, GENES[:2]),
        "WT and KO, 3 each, separately for abcoak, defoak, abcelm and defelm.",
    ),
    "numbered outcomes of each subject": (
        rows("id,diet,own1,own2,own3,ctrl1,ctrl2,ctrl3", "{n},{0},?6", AB, range(3)),
        "elm and oak, 3 each, with 6 outcomes.",
    ),
    "a p-value beside the first values": (
        "WT,KO,,, / ?2,,t test,0.03 / ?2 / ?2 / ?2",
        "WT and KO, 4 each.",
    ),
    "a test's results below the values": (
        down("WT,KO", "?2", 4) + " / , / Unpaired t test, / P value,0.03 / t,2.5 / df,6 / F,1.1",
        "WT and KO, 4 each.",
        "This table seems to be a list of results",
    ),
    "means whose word is written once": (
        rows("Animal,Tx,y,z", "{n},{1},?,!", range(4), ARMS)
        + " / , / Mean,vehicle,?,! / ,drug,?,! / SEM,vehicle,?2 / ,drug,?2",
        "drug and vehicle, 4 each, with 2 outcomes.",
    ),
    "times that come twice beside the groups": (
        rows("Animal,Tx,0,30,45,,0,30,45", "{n},{1},?3,,!3", range(4), ARMS),
        "vehicle and drug, 4 each, at 3 levels of time (0 to 45), separately",
    ),
    "a label beside each value, and no headings": (
        down("oak,?,,elm,?", "oak,?,,elm,?", 4),
        "oak and elm, 5 each.",
    ),
    "samples that touch their means": (
        ",Time,0,30,60,,0,30,60 / Average,WT,?3,WT1,?3 / ,KO,?3,WT2,?3 / SEM,WT,?3,WT3,?3 / "
        ",KO,?3,KO1,?3 / ,,,,,KO2,?3 / ,,,,,KO3,?3",
        "This table holds only summaries",
        "WT and KO, 3 each, at 3 levels",
    ),
    "columns that come and go with the sections": (
        ",normal,early,late,spread / "
        + " / ".join(
            f"{line},,,, / " + " / ".join(f"{n},?,{cells} / ,?,{cells}" for n in (1, 2, 3))
            for line, cells in [("LAT", "?,,"), ("LAK", ",?,"), ("LAP", ",,?")]
        ),
        "normal (9), early (3), late (3) and spread (3).",
    ),
    "ear marks that start again": (
        rows("Treatment,Mouse,y", "{},{},?", ARMS, ["N", "L", "R", "LR"]),
        "drug and vehicle, 4 each.",
    ),
    "multiples of a dose": (
        down("water,2x brine,4x brine", "?3", 4),
        "water, 2x brine and 4x brine, 4 each.",
    ),
    "dates under the groups": (
        down("WT,KO / 2019-03-01,2019-03-05", "?2", 4),
        "WT and KO, 4 each.",
    ),
    "a tidy table on its side": (
        "Group,oak,oak,oak,elm,elm,elm / Weight,?6 / Height,?6",
        "oak and elm, 3 each, separately for Weight and Height.",
    ),
    "numbered cohorts": (rows("Cohort,vehicle,drug", "{},?2", "111222"), "vehicle and drug"),
    "genotypes beside the sexes": (rows("Sex,WT,KO", "{},?2", "MMMFFF"), "WT and KO, 3 each"),
    "named means beside each group": (
        " / ".join(f"{g},?,Mean,20.1 / {g},?,SD,1.2" + f" / {g},?,," * 4 for g in ("WT", "KO")),
        "WT and KO, 6 each.",
        "This table holds only summaries",
    ),
    "a test at the end of a tidy table": (
        rows("name,y", "{}_{},?", AB, [1, 2, 3]) + " / Unpaired t test, / P value,0.01 / t,2.9",
        "oak and elm, 3 each.",
    ),
    "comparisons under labels that are written once": (
        "Genotype,y / oak,? / ,? / ,? / elm,? / ,? / ,? / Comparison,P value / oak vs elm,0.012",
        "elm and oak, 3 each.",
    ),
    "tags that are in order by chance": (
        "oak,,,,elm,,, / Day,0,7,14,Day,0,7,14 / 352,?3,859,?3 / 790,?3,458,?3 / 302,?3,338,?3",
        "oak and elm, 3 each, at 3 levels of Day",
    ),
    "tags before the groups": (
        rows("Sample,y", "{1}{n}_{0},?", ["WT", "KO"], [34, 35, 36]),
        "WT and KO, 3 each.",
    ),
    "numbers inside the samples' names": (
        rows(
            "Gene," + ",".join(f"{g}_rep{n}_LPS" for g in ("WT", "KO") for n in "123"),
            "{},?6",
            GENES[:2],
        ),
        "WT_LPS and KO_LPS, 3 each",
    ),
    "hours before the groups": (
        down(",".join(f"{n} h {g}" for g in ("WT", "KO") for n in "123"), "?6", 4),
        "1 h WT, 2 h WT, 3 h WT, 1 h KO",
    ),
    "a p-value that touches the first counts": (
        "WT,KO,, / %2,p-value,0.03" + " / %2" * 4,
        "WT and KO, 5 each.",
    ),
    "times under their name": (
        rows(",Day,, / Genotype,0,7,14", "{},%3", AB, range(3)),
        "oak and elm, 3 each, at 3 levels of Day",
    ),
    "touching courses of tagged mice": (
        rows("oak,,,,elm,,, / Day,0,7,14,Day,0,7,14", "5{0},?3,7{0},?3", BANDS[:4]),
        "oak and elm, 4 each, at 3 levels of Day",
    ),
    "a smaller group after a blank column": (
        rows(",oak,,,,elm,, / ,Day 0,Day 3,Day 7,,Day 0,Day 3,Day 7", "m{},?3,,?3", range(1, 7))
        + " / m7,?3",
        "oak (7) and elm (6)",
    ),
    "genes under unknown groups": (
        down("oak,,elm, / Il6,Ccl2,Il6,Ccl2", "?4", 4),
        "oak and elm, 4 each, separately for Il6 and Ccl2.",
    ),
    "genes under unknown groups, apart": (
        down("oak,,,elm, / Il6,Ccl2,,Il6,Ccl2", "?2,,?2", 4),
        "oak and elm, 4 each, separately for Il6 and Ccl2.",
    ),
    "p-values beside the upper headings": (
        rows(",oak,,,elm,,,p value / ,1,2,3,1,2,3,", "{},?6,0.0{n}", GENES[:2]),
        "oak and elm, 3 each, separately for abc and def.",
    ),
    "comparisons right under the values": (
        rows("Group,y", "{},?", AB, range(3)) + " / Comparison,P value / oak vs elm,0.012",
        "elm and oak, 3 each.",
    ),
    "a first group that rises by chance": (
        "oak,elm / 1.25,1.41 / 1.32,1.15 / 1.44,1.73 / 1.51,1.62 / 1.63,1.37 / 1.78,1.29",
        "oak and elm, 6 each.",
    ),
    "reps with codes": (
        rows("rep,hybrid,y", "{},{},?", ["B1", "B2", "B3"], [101, 102, 103, 104]),
        "101, 102, 103 and 104, 3 each",
    ),
    "a density that was set": (
        "block,density,y / "
        + " / ".join(f"{1 + at // 3},{x},?" for at, x in enumerate("482284842")),
        "2, 4 and 8, 3 each",
    ),
    "tubers of a plot": (
        rows("plot,wood,tuber,y", "{1}{0},{0},{2},?", AB, "pqr", [1, 2, 3]),
        "elm and oak, 3 each.",
    ),
    "the day on which each person came": (
        rows("id,Start,cue,y", "{0},2020-03-1{0},{1},?", range(1, 7), PQ),
        "6 subjects, measured under north and south.",
    ),
    "words that each person saw": (
        "id,cue,word,y / "
        + " / ".join(
            f"{n},{PQ[trial % 2]},{GENES[(2 * n + trial) % 9]},?"
            for n, trial in product(range(1, 7), range(4))
        ),
        "6 subjects, measured under north and south.",
    ),
    "sexes that are even by chance": (
        "id,sex,cue,y / "
        + " / ".join(f"{n},{SEXES[n]},{cue},?" for n, cue, _ in product(SEXES, PQ, range(3))),
        "16 subjects, measured under north and south.",
    ),
    "a rare label beside conditions": (
        "id,hand,easy,hard / "
        + " / ".join(f"{n},{'left' if n in (4, 9) else 'right'},?2" for n in SEXES),
        "16 subjects, measured under easy and hard.",
    ),
    "a check that few fail": (
        "id,sex,check,easy,hard / "
        + " / ".join(f"{n},{'FFM'[n % 3]},{int(n not in (2, 9, 10, 14))},?2" for n in range(1, 19)),
        "18 subjects, measured under easy and hard.",
    ),
    "versions beside only traits": (
        "id,sex,version,y / " + " / ".join(f"{n},{SEXES[n]},{AB[n > 8]},?" for n in SEXES),
        "elm and oak, 8 each.",
    ),
    "groups in order beside a background": (
        "id,hand,wood,cue,y / "
        + " / ".join(
            f"{n},{['right', 'left'][n in (4, 9)]},{AB[n > 8]},{cue},?"
            for n, cue in product(SEXES, PQ)
        ),
        "elm and oak, 8 each, measured under north and south.",
    ),
    "a value that equals the mean by chance, above another group": (
        "Group,oak,elm / WT,1.5,2.5 / ,2.5,4.5 / ,6.5,9.5 / ,3.5,5.5 / KO,?2 / ,?2 / ,?2",
        "KO (3) and WT (4), with 2 outcomes.",
    ),
    "ids and values under each group's name": (
        rows("oak,,elm, / # of mouse,,# of mouse,", "{0},?,{0},?", range(1, 6)),
        "oak and elm, 5 each.",
    ),
    "two panels of blocks, side by side": (
        rows(
            "Fig. 2a,,,,,,Fig. 2b,,,, / oak,,,elm,,,ash,,,fir, / " + ",,".join(["ID,y"] * 4),
            ",,".join(f"{n}{{0}},?" for n in range(1, 5)),
            BANDS[:3],
        ),
        "oak and elm, 3 each.",
        "ash and fir, 3 each.",
    ),
    "months under their name, beside the mice": (
        rows("Mouse,month,, / ,0,2,5", "{},?3", range(1, 5)),
        "4 subjects, at 3 levels of month (0 to 5).",
    ),
    "rings that rise with gaps": (
        "wood,ring,y / " + " / ".join(f"{AB[n % 2]},{n * n},?" for n in range(1, 13)),
        "elm and oak, 6 each.",
    ),
    "amounts before the groups": (
        down("5 WT,50 WT,90 WT,5 KO,50 KO,90 KO", "?6", 4),
        "5 WT, 50 WT, 90 WT, 5 KO",
    ),
    "controls whose numbers skip": (
        rows(",before,after", "Ctrl{},?2", [3, 9, 14, 21]),
        "4 subjects, measured under before and after.",
    ),
    "annotated genes of unknown groups": (
        rows("Gene,Pathway,oak1,oak2,oak3,elm1,elm2,elm3", "{1}{0},{0},?6", PQ, GENES[:2]),
        "oak and elm, 3 each, separately for abcnorth",
    ),
    "two rounds of times beside an area": (
        rows("Day,0,7,14,0,7,14,area", "{}-{},?3,!3,?", AB, [1, 2, 3]),
        "oak and elm, 3 each",
    ),
    "chicks of a brood, one in each row": (
        rows("chick,brood id,diet,sex,y", "c{n},{0},{1},{2},?", ["k71", "b25", "z93"], ARMS, "FM"),
        "drug and vehicle",
    ),
    "scores that some rows lack": (
        "wood,score,y / "
        + " / ".join(f"{AB[n > 6]},{x.strip()},?" for n, x in enumerate(" 123231 312132")),
        "elm and oak, 7 each, with 2 outcomes.",
    ),
    "pairs within blocks": (
        rows("block,pair,diet,y", "{0},{0}{1},{2},?", "12", "pqr", ARMS),
        "6 subjects, measured under drug and vehicle.",
    ),
    "lines of which one was run twice": (
        rows("id,cue,y", "L{},{},?", "12345677", PQ),
        "7 subjects, measured under north and south.",
    ),
    "whole numbers that are no frequencies": (
        rows("wood,soil,seeds", "{},{},%", AB, ["clay", "sand", "loam"]),
        "elm and oak, 3 each",
    ),
    "one name over values, and the next over ids": (
        rows(",WT,KO,", "Mouse {0},?,Mouse {0},? / ,?,,? / ,?,,?", range(1, 5)),
        "WT and KO, 4 each.",
    ),
    "depths in a long table": (
        rows("Layer,y", "{},?", ["0-10", "10-20", "20-30"], range(3)),
        "0-10, 10-20 and 20-30, 3 each.",
    ),
    "experiments beside a vehicle and an unknown drug": (
        rows("Experiment,vehicle,rapamycin", "{},?2", [1, 2], range(3)),
        "vehicle and rapamycin, 6 each.",
    ),
    "a screen of unknown groups": (
        rows(",oak,,,elm,,", "{}{},?6", GENES[:6], GENES[:6]),
        "oak and elm, 3 each, with 36 outcomes.",
    ),
    "a first row without its label": (
        ",1,2,3 / ,?3 / oak,?3 / elm,?3 / ash,?3 / fir,?3",
        "oak, elm, ash and fir, 3 each.",
    ),
    "mice over their fields": (
        down("WT,,,KO,, / m1,m2,m3,m1,m2,m3", "?6", 5),
        "WT and KO, 3 each.",
    ),
    "tags over the genes": (
        rows(",WT,,,KO,, / Mouse #,512,388,741,903,266,450", "{},?6", ["Il6", "Tnf"]),
        "WT and KO, 3 each, separately for Il6 and Tnf.",
    ),
    "a time with a space after its sign": (
        rows("Months,WT,,,KO,,", "{},?6", ["- 0.5", 0, 1, 3]),
        "WT and KO, 3 each, at 4 levels",
    ),
    "off and on for each mouse of two groups": (
        rows(",Off,On", "{}-{},?2", AB, "1234"),
        "oak and elm, 4 each, measured under Off and On.",
    ),
    "a control among the times": (
        rows("Day,oak,,,elm,,", "{},?6", ["Control", 1, 3, 7]),
        "oak and elm, 3 each",
    ),
    "numbered samples on each day": (
        rows(",y", "{} day {}-{},?", ["WT", "KO"], "123", "123"),
        "WT day 1, WT day 2",
    ),
}

TRACE = [f"{20 + 5 * np.sin(t / 9):.3f},{20 + 5 * np.cos(t / 7):.3f}" for t in range(40)]

# Each sheet's name, its cells, and what it is said to be.
OTHERS = {
    "units": (down("Length (mm),Mass (g)", "?2", 6), "scatter"),
    "scales": (down("zinc,iron,tin", "?,!,?", 6), "measurements"),
    "precisions": (down("zinc,iron", "?,%", 12), "scatter"),
    "an axis in order": (rows("ions,signal", "{}.5,?", [n * n for n in range(3, 16)]), "curve"),
    "one curve a group": (rows("Day,oak,elm", "{},?2", [0, 7, 14, 21]), "curve"),
    "traces": (" / ".join(["oak,elm", *TRACE]), "curve"),
    "means and errors": ("Day,WT_MEAN,WT_SD,WT_N,KO_MEAN,KO_SD,KO_N / 0,?6 / 7,?6", "means only"),
    "means whose word stands once": (
        ",Day,0,1,2 / Average,WT,?3 / ,KO,?3 / SEM,WT,?3 / ,KO,?3",
        "means only",
    ),
    "errors without headings": (rows("Day,oak,,elm,", "{},!,?,!,?", [0, 7, 14]), "means only"),
    "labels that many values lack": (
        "y,treatment" + " / ?," * 8 + " / ?,oak / ?,elm" * 4,
        "missing labels",
    ),
    "sizes without headings": (rows("Day,oak,,,elm,,", "{},?2,16,?2,16", [0, 7, 14]), "means only"),
    "means in a long table": (
        rows("site,wood,n,mass,SD", "{},{},5,?2", ["hill", "dale", "moor"], AB),
        "means only",
    ),
    "p-values under a title": ("P-values, / oak,elm / 0.2,0.01 / 0.7,0.3 / 0.04,0.9", "results"),
    "letters of cages": (rows("Mouse,y", "{},?", ["b7", "b8", "c3", "c4"]), "one group"),
    "a counter among the groups": (rows("oak,ash,elm", "?,{},?", range(1, 7)), "grouped"),
    "a histogram": (rows("Bin center,oak,elm", "{},%2", [0, 100, 200, 300]), "curve"),
    "one long curve a group": (rows("day,wood,y", "{},{},?", [0, 7, 14, 21], AB), "curve"),
    "columns that vary together": (
        rows("warmth,poise,wit", "{0}.3,{0}.8,?", [n * 5 % 17 + 20 for n in range(14)]),
        "measurements",
    ),
    "a weight among other quantities": (down("gears,wt,drag", "%,?2", 12), "measurements"),
    "mice among other labels": (
        rows(",oak,elm", "{},?2", ["Mouse 1", "Mouse 2", "Mouse 3", "young"] * 2),
        "grouped",
    ),
    "quartiles": (rows(",Q1,Median,Q3", "{},?3", TAGS), "means only"),
    "limits": (rows(",estimate,lower CI,upper CI", "{},?3", TAGS), "means only"),
    "means, and then their errors": (
        rows(",Mean,,SD, / ,oak,elm,oak,elm", "{},?4", TAGS),
        "means only",
    ),
    "errors under a title": (rows("SEM,, / ,oak,elm", "{},?2", TAGS), "means only"),
    "one curve for each named row": (
        rows("Day,0,5,9", "{},?3", ["control", "Abc1", "Abc2", "Abc3"]),
        "no replicates",
    ),
    "headings centred over their groups": (
        rows(",,oak,,,elm,", "{},?6", [*PQ, "east"]),
        "missing labels",
    ),
    "counts": (",alive,dead / oak,12,3 / elm,5,9", "counts"),
    "results": ("gene,logFC,p-value / Abc,?2 / Xyz,?2 / Mno,?2", "results"),
    "survival": ("Day,oak,elm / 3,1, / 5,0, / 9,,1 / 12,,1*", "survival"),
    "long survival": (rows("wood,time,status", "{},?,{}", AB, [1, 0, 1, 1]), "survival"),
    "a plate": (rows(",1,2,3,4,5,6,7,8", "{},?8", "ABCDEF"), "plate"),
    "rows and columns of replicates": (down("oak,,,elm,,", "?6", 4), "grouped"),
    "averaging down to two": (
        rows("treatment,vessel,y", "{0},{0}{1},?", AB, ["left", "right"], range(4)),
        "no replicates",
    ),
    "two rows of codes": (",oak,elm,ash / k7,?3 / b2,?3", "no replicates"),
    "two candidate treatments": (
        rows("soil,spray,y", "{},?", ["clay,oil", "clay,tar", "sand,tar", "sand,ash"], range(3)),
        "long",
    ),
    "doses that the groups do not share": (
        rows("drug,dose,y", "{},?", ["oak,1", "oak,2", "elm,10", "elm,20"], range(3)),
        "long",
    ),
    "ages that the groups do not share": (
        rows("child,group,age,y", "{0}{1},{0},{n}.5,?", AB, "abc", range(3)),
        "long",
    ),
    "a survey of people": (
        rows("participant,sex,age,income,mood", "{n},{0},%,!,?", "ffm", range(5)),
        "long",
    ),
    "a name that is no group's": (down("Wt,Time,bark", "?3", 5), "measurements"),
    "conditions beside a trait": (rows("sex,easy,hard", "{},?2", "fm", range(5)), "long"),
    "summaries with a test": (
        ",oak,elm / Average,?2 / SEM,?2 / n,4,4 / t test,0.01,",
        "means only",
    ),
    "errors below unnamed means": (
        ",4,5,6,7 / WT,?4 / KO,?4 / SEM WT,?4 / SEM KO,?4",
        "means only",
    ),
    "a p-value for each day": (rows("Day,P-value", "{},0.0%", [0, 7, 14, 21]), "results"),
    "one value for each of two treatments": (
        rows("genotype,treatment,y", "{},{},?", ["WT", "KO", "het"], ["vehicle", "drug"]),
        "no replicates",
    ),
    "a first row without its label": (
        ",oak,elm,ash / ,?3 / x1,?3 / x2,?3 / x3,?3",
        "no replicates",
    ),
    "a row that falls and rises above written-once labels": (
        ",oak,,elm, / north,31.5,12.5,38.5,4.5 / south,?4 / ,?4",
        "no replicates",
    ),
    "units of groups that differ": (down("WT (g),KO (mm)", "?2", 5), "scatter"),
    "a p-value beside the groups": (rows("mouse,oak,elm,FDR", "m{},?3", range(1, 5)), "results"),
    "a label that one row lacks": (
        rows(
            "site,wood,y",
            "{},?",
            ["1,oak", "1,", "1,elm", "1,elm", "1,oak", "2,oak", "2,", "2,elm", "2,oak", "2,elm"],
        ).replace("1,,?", "1,,? / 1,,? / 1,,? / 1,,?"),
        "missing labels",
    ),
    "the items of a questionnaire": (
        rows("Participant,Q1,Q2,Q3,Q4,Q5", "{},%5", range(1, 6)),
        "measurements",
    ),
    "many ratings beside a sex": (
        rows("Consumer,sex,oak,elm,ash,yew,fir", "{n},{},?5", "fm", range(4)),
        "long",
    ),
    "two words are no blocks": (
        rows("diet,harvest,y", "{},{},?", [*AB, "ash"], ["early", "late"]),
        "no replicates",
    ),
    "a contingency table in rows": (
        rows("deck,fate,Freq", "{},{},%", ["top", "mid", "aft", "hold"], AB),
        "counts",
    ),
    "a spectrum for each part": (
        rows("Wavelength,part,y", "{},{},?", range(400, 460), AB),
        "curve",
    ),
    "the plan of a field": (
        "block,trt,col"
        + "".join(f" / {b},{g},{n}" for b in (1, 2, 3, 4) for n, g in enumerate("ABC", 1)),
        "plan",
    ),
    "one subject left for each outcome": (
        rows("marker,wood,vessel,y", "{0},{1},{0}{1}{2}7,?", ["abc", "def"], AB, "pq", range(3)),
        "no replicates",
    ),
    "an uneven label beside ratings": (
        rows("Participant,Hand,sweet,sour", "{n},{},?2", ["right"] * 5 + ["left"], range(2)),
        "long",
    ),
    "frequencies of four traits": (
        rows("deck,sex,fare,saved,Freq", "{},{},{},{},%", "ABC", "fm", AB, ["no", "yes"]),
        "counts",
    ),
    "a matrix of distances": ("oak,elm,ash / 0,2.5,3.1 / 2.5,0,1.7 / 3.1,1.7,0", "results"),
    "survival with two kinds of event": (
        rows("arm,stime,status,mass", "{},%,{},?", ARMS, [1, 2, 3, 1, 1]),
        "survival",
    ),
    "uneven labels that nothing names": (
        rows("shelf,sex,y", "{0},{1},?", ["top"] * 4 + ["floor", "top", "top"], "f")
        + rows("", "{0},{1},?", ["top", "floor", "top"], "m")
        + " / top,f,? / floor,m,?",
        "long",
    ),
    "ages that never change": (
        rows("subject,arm,week,age", "{0[0]},oak,{1},{0[1]}", enumerate(BANDS[:3]), [0, 4])
        + rows("", "{0[0]},elm,{1},{0[1]}", enumerate(BANDS[3:], 3), [0, 4]),
        "long",
    ),
    "a code beside counts": (
        rows("beds,rural", "%,{}", [0, 0, 1, 0, 1, 1, 0], range(3)),
        "scatter",
    ),
    "several rows of a subject in unnamed columns": (
        rows("subject,oak,elm", "{},?2", [1, 2, 3, 4], range(3)),
        "scatter",
    ),
    "counts in a long table": (rows("hair,eye,count", "{},{},%", GENES[:3], GENES[3:7]), "counts"),
    "pairs of groups beside their p-values": (
        rows("tissue,pair,p value", "{},{},0.0{n}", ["bark", "sap", "pith"], ["a vs b", "a vs c"]),
        "results",
    ),
    "one row above its errors": (",oak,elm,ash / ,?3 / SEM,1.2,1.4,0.9", "means only"),
    "even steps of an unnamed axis": (rows("warmth,y", "{},?", range(0, 200, 20)), "curve"),
    "a model's terms": (
        "term,slope,p value / oak,?,0.1 / elm,?,0.3 / ash,?,0.02",
        "results",
    ),
    "one value for each soil and day": (
        rows("soil,Day,y", "{},{},?", ["clay", "loam", "sand"], [0, 3, 7, 9]),
        "curve",
    ),
    "a rate beside one measurement": (
        rows("pace,y", "{},?", range(50, 275, 25)) + " / 275,?",
        "curve",
    ),
    "a heat map of one family of genes": (
        rows(",naive,effector", "Slc25a{},?2", [39, 44, 20, 18, 2]),
        "no replicates",
    ),
    "lipids": (rows(",control,treated", "PC {}:1,?2", [32, 34, 36, 38]), "no replicates"),
    "numbered clusters": (rows(",WT,KO", "Cluster {},%2", range(1, 7)), "no replicates"),
    "numbered fractions": (rows("Fraction,WT,KO", "{},?2", range(1, 9)), "no replicates"),
    "years without a heading": (rows(",oak,elm", "{},?2", range(2005, 2100, 10)), "curve"),
    "an id that comes twice in a long table": (
        rows("subject,group,y", "{n},{0},?", ARMS, range(6)) + " / 12,drug,?",
        "repeated ids",
    ),
    "a pair whose id comes twice": (rows("Mouse,oak,elm", "{},?2", "122456"), "repeated ids"),
    "a mouse whose number comes twice": (
        rows(",WT,KO", "{},?2", ["Mouse 1", 2, 2, 4, 5]),
        "repeated ids",
    ),
    "a scatter with a column for each group": (
        "Body weight,WT,KO" + " / ?,!," * 4 + " / ?,,!" * 4,
        "scatter",
    ),
    "principal components": (rows("sample,group,PC1,PC2", "s{n},{},?2", ARMS, range(4)), "scatter"),
    "terms with their false discovery rates": (
        rows("Term,Count,FDR,Category", "{0} {1},%,0.0{n},{1}", GENES, ["BP", "MF"]),
        "results",
    ),
    "one series of months": (
        rows("Year,Month,y", "{},{},?", range(2015, 2019), range(1, 13)),
        "curve",
    ),
    "a pivot table": (rows("Row Labels,Sum of T1,Sum of T2", "10{}-13,%2", range(5)), "means only"),
    "an unknown axis": (rows("[ATP],WT,KO", "{},?2", [0.1, 0.3, 1, 3, 10, 30]), "curve"),
    "an unknown axis from zero": (rows("Insulin,WT,KO", "{},?2", [0, 1, 5, 20, 50]), "curve"),
    "bins": (rows(",WT,KO", "{0}-{n},?2", range(5)), "no replicates"),
    "numbers of foci": (rows("Number of foci,WT,KO", "{},%2", range(1, 8)), "no replicates"),
    "two markers of each patient": (rows("Patient,CD8,PDL1", "{},?2", range(1, 9)), "scatter"),
    "fold changes and statistics": (down("logFC,statistic", "?2", 4), "results"),
    "the output of a test": (
        "Table analysed,Data / P value,0.03 / t,2.5 / df,6 / F,1.1",
        "results",
    ),
    "tags beside values, and no headings": (
        " / ".join(f"{tag},?2" for tag in (512, 387, 745, 203)),
        "one group",
    ),
    "an axis of large, equal steps": (rows(",oak,elm", "{},?2", range(200, 1200, 200)), "curve"),
    "two quantities, told apart by a row of units": (
        down("oak,elm / (g),(cm)", "?2", 4),
        "scatter",
    ),
    "numbers before only some of the names": (
        rows(",y", "{1} {0},?", ["WT", "KO"], "123") + " / blank,?",
        "no replicates",
    ),
    "an area among the times": (rows("min,WT,,,KO,,", "{},?6", [0, 15, 30, "AUC"]), "grouped"),
    "fields of numbered mice": (rows(",y", "{} {}-{},?", ["WT", "KO"], "123", "123"), "grouped"),
}


# Sheets whose listing must say something more than its description, and what that is.
REMARKS = [
    (
        "Row A,WT,,,KO,, / abc,?6 / def,?6 / Row B,,,,,, / ghi,?6 / jkl,?6",
        "outcomes measurement 2 (column A)",
    ),
    (
        "Age,2,2,20,20,2,2,20,20 / Wood,oak,oak,oak,oak,elm,elm,elm,elm / mass,?8",
        "groups Wood (row 2)",
    ),
    (COMPARISONS["a screen of paired samples"][0], "? Is each label in row 1 one animal"),
    (down("oak,elm", "?2", 4), "? Is each row one animal or sample under oak and elm?"),
    (down("oak,elm", "?2", 4), "Otherwise, add: --within group"),
    (down("?3", "?3", 3), "groups column (each column)"),
    (down("oak,elm,oak,elm", "?,!,?,!", 4), "outcomes measurement (each round of row 1)"),
    (rows("Mouse,Group,y", "{1},{0},?", ARMS, [1, 2, 3]), "? Is each Mouse one animal or sample"),
    (COMPARISONS["results after the samples"][0], "Guessed: column H (no replicate), left out."),
    (COMPARISONS["a code for a sex"][0], "? Can the rows be pooled, whatever their female?"),
    (",oak,,,elm,, / zinc,?6 / iron,?6", "? Is it oak and elm that you compare, for each of zinc"),
    (COMPARISONS["means under groups that are written once"][0], "with 2 outcomes"),
    (
        COMPARISONS["a mean and its error amid the values"][0],
        "row 6: standard deviation ! No label says that these are summaries",
    ),
    (COMPARISONS["two rows of outcomes"][0], "outcomes measurement (row 1 and row 2)"),
    (COMPARISONS["a measure's name before its times"][0], "--groups mass_wk0 mass_wk4"),
    (COMPARISONS["a column beyond the last group"][0], "! The numbers in column I are without"),
    (OTHERS["one curve for each named row"][0], "If each row is one subject, measured in every"),
    (OTHERS["errors below unnamed means"][0], "! The label in row 4 may mean a summary"),
    (
        rows("wood,length_top,mass_top,length_base,mass_base", "{},?,!,?,!", AB, range(4)),
        "outcomes row 1: length_top, mass_top, length_base and mass_base",
    ),
    (",diet-Before,,,diet-After,, / zinc,?6 / iron,?6", "--table ? Do the"),
    (
        rows(",,", "{}{},?", AB, [1, 1, 2, 2, 3, 3]).replace("oak3,?", "oak3,?,7.5"),
        "left out column C: mostly empty, and without a heading",
    ),
    (down("oak,elm,ash,Mean,", "?5", 4), "column E: beside the summaries"),
    (
        rows("oak,,,elm,, / mouse,before,after,mouse,before,after", "{n},?2,{n},?2", range(4)),
        "subject mouse (column",
    ),
    (
        rows("machine,leg,y", "{},{},?", ["ant", "bee", "fly", "gnat"], ["front", "mid", "rear"]),
        "? Is it leg that you compare, with each machine as a block?",
    ),
    ("zinc,,iron, / north,south,north,south" + " / ?,?,!,!" * 3 + " / ?,,!,", "? Is each row one"),
]

# Sheets that name their values in an unusual place, and that name.
NAMES_OF_VALUES = [
    (rows("Touches,,, / Mouse,month,, / ,0,2,5", "{},?3", range(1, 5)), "Touches"),
    ("mass,,1,2,3 / ,oak,?3 / ,elm,?3", "mass"),
    ("food intake,1,2,3 / oak,?3 / elm,?3", "food intake"),
]
