"""The command `curve`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import stressdesk
from stressdesk.cli import options
from stressdesk.cli.terminal import show, tell


def curve(
    rates: Annotated[
        Path, Argument(help="A table maturity,rate of fractions, or EIOPA's workbook.", metavar="RATES")
    ],
    llp: Annotated[
        float | None, Option("--llp", help="The last liquid point, in years.", metavar="N")
    ] = None,
    convergence: Annotated[
        float | None, Option("--convergence", help="Years from there to convergence.", metavar="N")
    ] = None,
    ufr: Annotated[
        float | None, Option("--ufr", help="The ultimate forward rate.", metavar="PERCENT")
    ] = None,
    alpha: Annotated[
        float | None,
        Option("--alpha", help="The speed of convergence; searched for by default.", metavar="A"),
    ] = None,
    va: Annotated[float, Option("--va", help="The volatility adjustment.", metavar="BP")] = 0,
    cra: Annotated[float, Option("--cra", help="The credit risk adjustment to take off.", metavar="BP")] = 0,
    coupons: Annotated[
        int, Option("--coupons", help="Payments a year of par swap rates; 0 for zero rates.", metavar="N")
    ] = 0,
    shocks: Annotated[
        Path | None, Option("--shocks", help="Swap shocks in basis points: maturity,shock.", metavar="FILE")
    ] = None,
    country: Annotated[
        str | None,
        Option("--country", help="The curve in EIOPA's workbook; the euro by default.", metavar="NAME"),
    ] = None,
    scr_shock: Annotated[
        Literal["up", "down"] | None,
        Option("--scr-shock", help="Print the curve of the SCR's interest rate risk; needs --exercise."),
    ] = None,
    exercise: Annotated[
        str | None, Option("--exercise", help="The exercise that calibrates --scr-shock.", metavar="ID")
    ] = None,
    parameters: options.ParametersFile = None,
) -> None:
    """Extrapolate a risk-free curve by Smith-Wilson, and print it as CSV for 1 to 150 years.

    EIOPA's workbook of term structures supplies --llp, --convergence and --ufr; a table needs them.

    \b
    Example:
      stressdesk curve rates.csv --llp 20 --convergence 40 --ufr 3.45 --va 20
      stressdesk curve term_structures.xlsx --scr-shock down --exercise nbb-2024
    """
    fitted = stressdesk.curve(
        rates,
        llp=llp,
        convergence=convergence,
        ufr=ufr,
        alpha=alpha,
        va=va,
        cra=cra,
        coupons=coupons,
        shocks=shocks,
        country=country,
        scr_shock=scr_shock,
        exercise=exercise,
        parameters=parameters,
    )
    lines = (
        f"{maturity},{rate:z.8f}" for maturity, rate in zip(fitted.maturities, fitted.rates, strict=True)
    )
    show("\n".join(["maturity,rate", *lines]))
    tell(
        f"Last liquid point {fitted.llp:g}, convergence at {fitted.llp + fitted.convergence:g} years, "
        f"UFR {fitted.ufr:g}%, alpha {fitted.alpha:.6f}."
    )
