"""The data that the source papers analyse. Each function returns a new DataFrame."""

from importlib.resources import files

import pandas as pd

__all__ = ["asg", "cork", "johnsson_4_1", "johnsson_5_1"]


def _load(name: str, citation: str) -> pd.DataFrame:
    with files(__name__).joinpath(f"{name}.csv").open("rb") as file:
        frame = pd.read_csv(file)
    frame.attrs["citation"] = citation
    return frame


def cork() -> pd.DataFrame:
    """Weights of cork borings from four sides of 28 trees: tree, north, east, south, west.

    Rao, C. R. (1948). Tests of significance in multivariate analysis. Biometrika 35, 58-79.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> cork().shape
    (28, 5)
    """
    return _load("cork", "Rao (1948), Biometrika 35, 58-79")


def asg() -> pd.DataFrame:
    """Acylated steryl glucosides after three blood serums, 7 patients each: serum, asg.

    Celik, N. (2022). Robust post-hoc multiple comparisons: skew t distributed error terms. Table 3.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> asg().shape
    (21, 2)
    """
    return _load("asg", "Celik (2022), Table 3")


def johnsson_4_1() -> pd.DataFrame:
    """Three groups of 10, 20 and 15 values: group, y.

    Johnsson, T. (1986). Multiple comparison tests based on the bootstrap. Research Report 1986:1,
    Department of Statistics, University of Göteborg. Appendix A, for Example 4.1.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> johnsson_4_1().shape
    (45, 2)
    """
    return _load("johnsson-4-1", "Johnsson (1986), Appendix A")


def johnsson_5_1() -> pd.DataFrame:
    """Five groups of five values: group, y.

    Johnsson, T. (1986). Multiple comparison tests based on the bootstrap. Research Report 1986:1,
    Department of Statistics, University of Göteborg. Appendix B, for Example 5.1.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> johnsson_5_1().shape
    (25, 2)
    """
    return _load("johnsson-5-1", "Johnsson (1986), Appendix B")
