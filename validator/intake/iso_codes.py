"""Countries (ISO 3166) and currencies (ISO 4217), however they are typed."""

from validator.errors import nearest
from validator.intake.values import word_key

COUNTRIES = frozenset(
    """
    AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR BS BT BV BW
    BY BZ CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ EC EE EG EH ER ES ET FI
    FJ FK FM FO FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN
    IO IQ IR IS IT JE JM JO JP KE KG KH KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME
    MF MG MH MK ML MM MN MO MP MQ MR MS MT MU MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF
    PG PH PK PL PM PN PR PS PT PW PY QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV
    SX SY SZ TC TD TF TG TH TJ TK TL TM TN TO TR TT TV TW TZ UA UG UM US UY UZ VA VC VE VG VI VN VU WF WS XK
    YE YT ZA ZM ZW
    """.split()  # noqa: SIM905
)

# With the currencies that members of the euro area have given up since the earliest exercise.
CURRENCIES = frozenset(
    """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD
    CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ
    GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP
    LKR LRD LSL LTL LVL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD
    OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC
    SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XOF XPF YER
    ZAR ZMW ZWG
    """.split()  # noqa: SIM905
)

# The English name first, then the three-letter code and the country's own names.
_COUNTRY_NAMES = {
    "AT": "Austria, AUT, Österreich",
    "BE": "Belgium, BEL, België, Belgique, Belgien",
    "BG": "Bulgaria, BGR, България",
    "CH": "Switzerland, CHE, Schweiz, Suisse, Svizzera",
    "CY": "Cyprus, CYP, Κύπρος",
    "CZ": "Czechia, CZE, Czech Republic, Česko, Česká republika",
    "DE": "Germany, DEU, Deutschland",
    "DK": "Denmark, DNK, Danmark",
    "EE": "Estonia, EST, Eesti",
    "ES": "Spain, ESP, España",
    "FI": "Finland, FIN, Suomi",
    "FR": "France, FRA",
    "GB": "United Kingdom, GBR, UK, Great Britain",
    "GI": "Gibraltar, GIB",
    "GR": "Greece, GRC, EL, Hellas, Ελλάδα, Ελλάς",
    "HR": "Croatia, HRV, Hrvatska",
    "HU": "Hungary, HUN, Magyarország",
    "IE": "Ireland, IRL, Éire, Republic of Ireland",
    "IS": "Iceland, ISL, Ísland",
    "IT": "Italy, ITA, Italia",
    "LI": "Liechtenstein, LIE",
    "LT": "Lithuania, LTU, Lietuva",
    "LU": "Luxembourg, LUX, Luxemburg, Lëtzebuerg",
    "LV": "Latvia, LVA, Latvija",
    "MT": "Malta, MLT",
    "NL": "Netherlands, NLD, The Netherlands, Nederland, Holland",
    "NO": "Norway, NOR, Norge, Noreg",
    "PL": "Poland, POL, Polska",
    "PT": "Portugal, PRT",
    "RO": "Romania, ROU",
    "SE": "Sweden, SWE, Sverige",
    "SI": "Slovenia, SVN, Slovenija",
    "SK": "Slovakia, SVK, Slovak Republic, Slovensko",
    "US": "United States, USA, United States of America",
}
_COUNTRY_BY_NAME = {
    word_key(name): code for code, names in _COUNTRY_NAMES.items() for name in names.split(",")
}
_CURRENCY_BY_NAME = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP"}

EEA = tuple(code for code in _COUNTRY_NAMES if code not in ("CH", "GB", "GI", "US"))


def country_code(text: str) -> str | None:
    key = word_key(text)
    return key.upper() if key.upper() in COUNTRIES else _COUNTRY_BY_NAME.get(key)


def currency_code(text: str) -> str | None:
    code = text.strip().upper()
    return code if code in CURRENCIES else _CURRENCY_BY_NAME.get(code)


def nearest_country(text: str) -> str:
    english = [names.partition(",")[0] for names in _COUNTRY_NAMES.values()]
    return nearest(text[:60], english if len(text) > 3 else _COUNTRY_NAMES)


def nearest_currency(text: str) -> str:
    return nearest(text, sorted(CURRENCIES)) if 1 < len(text) < 6 else ""
