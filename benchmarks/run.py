"""Run the benchmarks and print a Markdown table: python benchmarks/run.py [NAME ...]"""

import sys

import against_peers
import scaling
import waits

BENCHMARKS = {
    function.__name__: function
    for function in (
        *(against_peers.percentile, against_peers.hypothesize, against_peers.signflip),
        *(
            against_peers.permutation,
            against_peers.overhead,
            against_peers.skew_t,
            scaling.startup,
            scaling.threads,
        ),
        *(scaling.sizes, scaling.outcomes, scaling.patterns, scaling.reading, scaling.vectors),
        scaling.workbook,
        scaling.listing,
        *(
            waits.genome,
            waits.genome_file,
            waits.large_samples,
            waits.ranks,
            waits.tukey,
            waits.ratings,
        ),
        *(waits.quantiles, waits.first_run, waits.many_outcomes, waits.linear_model, waits.mixed),
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"No benchmark {min(unknown)!r}. Choose from {', '.join(BENCHMARKS)}.")
    print("| Work | Measured | Target | |\n|---|---|---|---|")
    for name in sys.argv[1:] or BENCHMARKS:
        BENCHMARKS[name]()
