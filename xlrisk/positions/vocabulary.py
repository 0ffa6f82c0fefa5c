"""What the words in a file of positions mean."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from xlrisk.files import words
from xlrisk.files.words import heading_key, vocabulary
from xlrisk.instruments.kinds import Cash, Kind, terms_of
from xlrisk.instruments.terms import PRICE, QUANTITY, SERIES, VALUE, Term
from xlrisk.positions.scales import without_scale

#: Codes that are not also common words or tickers, as ALL, TOP and PEN are.
CURRENCIES = frozenset(
    vocabulary(
        "USD EUR GBP JPY CHF CAD AUD NZD CNY CNH HKD SGD TWD KRW INR IDR MYR THB PHP VND SEK NOK DKK ISK PLN "
        "CZK HUF RON RUB TRY ILS AED SAR QAR KWD EGP ZAR NGN KES MXN BRL CLP ARS PKR"
    )
)

#: What a sign may stand for, the likeliest first.
_BY_SIGN = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN CLP ARS", "US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD",
    "AU$": "AUD", "NZ$": "NZD", "S$": "SGD", "HK$": "HKD", "NT$": "TWD", "R$": "BRL", "MX$": "MXN",
    "€": "EUR", "£": "GBP", "¥": "JPY CNY CNH", "CN¥": "CNY", "JP¥": "JPY", "₹": "INR", "RS": "INR PKR",
    "₩": "KRW", "₽": "RUB", "₺": "TRY", "₫": "VND", "₱": "PHP", "฿": "THB", "₪": "ILS", "RP": "IDR",
    "RM": "MYR", "KR": "SEK NOK DKK ISK", "FR": "CHF", "ZŁ": "PLN", "KČ": "CZK",
}  # fmt: skip


def contract_terms(kinds: Iterable[type[Kind]] = ()) -> list[Term[Any]]:
    """Of a file with these kinds. Series, amounts and prices are in any file, and have rules of their own."""
    return [term for term in terms_of(kinds) if term not in (SERIES, QUANTITY, VALUE, PRICE)]


def headings_of(term: Term[Any]) -> tuple[str, ...]:
    return tuple(map(heading_key, (term.name, *term.also_called)))


#: Headings by role, each list in order of preference.
_HEADINGS = {
    "ticker": vocabulary(
        "ticker tickers symbol kode kodesaham symbols tickersymbol securitysymbol stocksymbol tradingsymbol "
        "issuerticker emittententicker symbolisin symboolisin simboloisin tickerisin codeisin symbolcusip "
        "symbool symbole simbolo slice epic stockcode code ric instrument financialinstrument isin codice "
        "stockticker holdingticker securityticker"
    ),
    "name": vocabulary(
        "name security securities asset assets aset stock saham emiten nama holding wertpapier description "
        "securityname securitydescription investmentname investment company companyname product produkt "
        "produit producto prodotto produto naam nom nombre nome bezeichnung seriesid key id"
    ),
    "identifier": vocabulary("cusip sedol figi wkn valor identifier conid securityid securitycusip"),
    "series": vocabulary("series underlyingsymbol underlying"),
    "kind": ("kind",),
    "class": vocabulary(
        "assetclass assetcategory assettype securitytype instrumenttype producttype investmenttype "
        "assetclassification anlageklasse classofshares type"
    ),
    "value": vocabulary(
        "marketvalue mv value nilaipasar nilai marktwert wert mktval mktvalue marketval curval positionvalue "
        "presentvalue fairvalue valuation holdingvalue kurswert waarde marktwaarde valeur valorisation "
        "valor valore controvalore exposure money betrag"
    ),
    "notional": vocabulary("notional notionalvalue notionalamount notionalexposure nominalwert"),
    "weight": vocabulary(
        "weight weights bobot gewicht gewichtung allocation alokasi proporsi porsi weighting marketweight "
        "portfolioweight targetweight wt proportion fraction percent percentage pct persen weightpct"
    ),
    "amount": vocabulary("amount position positions posisi jumlah size balance amt"),
    "quantity": vocabulary(
        "quantity qty shares units lembar contracts stuck anzahl sharesheld unitsheld quantityheld "
        "ownedquantity quantityavailable sharequantity numberofshares noofshares sharecount netqty "
        "tradedatequantity parvalue face facevalue par nominal nominale bestand stuckzahl aantal quantite "
        "cantidad quantita quantidade sharesparvalue sharespar shrsorprnamt sshprnamt"
    ),
    "lots": ("lot", "lots"),
    "pledged": ("quantitypledged", "quantitydiscrepant", "pledgedquantity"),
    "price": vocabulary(
        "price lastprice last closeprice closingprice close closing markprice mark marketprice shareprice "
        "unitprice ltp cmp nav previousclosingprice harga kurs schlusskurs koers slotkoers cours cloture "
        "precio preciode prezzo ultimo preco"
    ),
    "currency": vocabulary(
        "currency ccy matauang wahrung currencyprimary localcurrency curr valuta devise divisa moneda moeda"
    ),
    "listing currency": vocabulary("marketcurrency tradingcurrency pricecurrency quotecurrency marktwahrung"),
    "rate to base": ("fxratetobase",),
    "side": vocabulary("side direction longshort ls buysell"),
    "date": (*words.CALENDAR_DATE, "reportdate"),
    "account": vocabulary(
        "accountname account accountalias accountnumber accountid clientaccountid konto depot rekening"
    ),
    "group": vocabulary(
        "sector sektor industry country location region desk strategy book portfolio manager theme fund"
    ),
    **{term.name: headings_of(term) for term in contract_terms()},
}
_ROLES = {key: (role, rank) for role, keys in _HEADINGS.items() for rank, key in enumerate(keys)}
HEADINGS = tuple(_ROLES)
NAMING = ("ticker", "name", "identifier", "series")
SIZING = ("value", "notional", "weight", "amount", "quantity", "lots")
PERCENT = vocabulary("percent percentage pct persen weightpct")

_QUALIFIERS = frozenset(
    vocabulary(
        "in en em dalam of rs rp total current cur base local "
        "locale lokale lokaler lokal ccy currency reporting"
    )
)
_COST = frozenset(vocabulary("cost costs basis invested paid purchase einstand einstandswert modal"))
_NOT_A_SIZE = frozenset(
    vocabulary(
        "gain gains loss pl pnl profit result return change chg chng price avg average dividend dividends "
        "income accrued prior previous open high low volume yield duration beta fee fees unrealized "
        "unrealised"
    )
)
_REMARK = frozenset(
    vocabulary(
        "term period tax lt st rating ratings recommendation reinvest note notes comment comments remark "
        "remarks exchange exch header datadiscriminator discriminator detail date time acquired"
    )
)
_DEALING = frozenset(
    vocabulary("transaction settlement proceeds commission commissions comm action activity trade trades run")
)
_OF_A_WHOLE = frozenset(vocabulary("account acct portfolio assets nav fund total holdings"))
_TOTAL = frozenset((*words.TOTAL, *vocabulary("totaal totale totaux gesamtwert gesamtsumme zwischensumme")))
_BESIDE_TOTAL = frozenset(vocabulary("account portfolio positions holdings grand sub net value market all"))
_CASH = frozenset((Cash.name, *Cash.also_called))
_BESIDE_CASH = frozenset(
    vocabulary(
        "and or other equivalents equivalent investments investment balance balances fund funds ftx account "
        "at bank in hand on money market free available collateral margin margins deposit deposits dan "
        "setara net assets total position reserve reserves settled unsettled"
    )
)
_CASH_PHRASE = re.compile(
    r"\b(?:money market|pending activity|core position|fdic insured|net other assets|geldmarkt)\b"
    r"|^u ?s dollars?$"
)
SIGNS = dict.fromkeys(("long", "l", "buy", "b", "beli"), 1) | dict.fromkeys(
    ("short", "s", "sell", "jual"), -1
)


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """The words in lower case, without accents. "CostBasisMoney" has three, and "P&L" has one."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?i)\bP ?[&/n] ?L\b", "pl", plain))
    return tuple(re.findall(r"[^\W_]+", spaced.casefold()))


@lru_cache(maxsize=4096)
def meaning(heading: str) -> tuple[str, int]:
    """A heading's role, "" if it is not known, and its rank among the headings of that role."""
    found = words_of(heading)
    if heading_key(heading) in _ROLES and not {"cost", "gain", "change"} & {*found}:
        role, rank = _ROLES[heading_key(heading)]
        return ("weight", 99) if role == "value" and "%" in heading else (role, rank)
    if ("%" in heading or {*PERCENT} & {*found}) and not (_NOT_A_SIZE | _COST) & {*found}:
        return "share" if _OF_A_WHOLE & {*found} else "", 0
    core = "".join(
        word
        for word in words_of(without_scale(heading))
        if word not in _QUALIFIERS and word.upper() not in CURRENCIES
    )
    if _ROLES.get(core, ("",))[0] in (*SIZING, "price"):
        return _ROLES[core]
    for role, marks in (("other", _NOT_A_SIZE), ("cost", _COST), ("remark", _REMARK)):
        if marks & {*found}:
            return role, 0
    return "", 0


def role_of(heading: str) -> str:
    return meaning(heading)[0]


def currency_in(text: str) -> str | None:
    """The one currency that a heading or a name mentions."""
    codes = {word.upper() for word in words_of(text)} & CURRENCIES
    return codes.pop() if len(codes) == 1 else None


def currencies_of_sign(sign: str) -> tuple[str, ...]:
    return vocabulary(_BY_SIGN[sign]) if sign in _BY_SIGN else (sign,)


def currency_of_sign(sign: str, likely: Iterable[str | None]) -> str:
    """The first of the `likely` currencies that the sign can stand for, or else its usual one."""
    codes = currencies_of_sign(sign)
    return next((code for code in likely if code and code in codes), codes[0])


def lists_dealings(headings: list[str]) -> bool:
    """Whether these are the headings of trades or payments. Lots have a trade date too, but also a value."""
    roles = set(map(role_of, headings))
    marks = sum(bool(_DEALING & {*words_of(heading)}) for heading in headings)
    is_valued = "value" in roles or {"currentprice", "lastprice"} & {*map(heading_key, headings)}
    is_dealt = marks > 1 or (marks == 1 and {"date", "price"} <= roles)
    return is_dealt and not is_valued and bool(roles & {"quantity", "price"})


def is_total(text: str) -> bool:
    found = {word for word in words_of(text) if word.upper() not in CURRENCIES}
    is_whole = re.fullmatch(
        r"net (?:liquidation|asset) value|(?:account|portfolio) value", " ".join(words_of(text))
    )
    return bool(is_whole) or (bool(found & _TOTAL) and found <= _TOTAL | _BESIDE_TOTAL)


def may_be_total(text: str) -> bool:
    """As "Total equities" may, and the oil company Total SA may not."""
    found = words_of(text)
    return bool(found) and bool({found[0], found[-1]} & _TOTAL)


@lru_cache(maxsize=4096)
def is_cash(text: str) -> bool:
    found = {word for word in words_of(text) if word.upper() not in CURRENCIES}
    plain = bool(found & _CASH) and found <= _CASH | _BESIDE_CASH
    return plain or bool(_CASH_PHRASE.search(" ".join(words_of(text))))


def may_be_cash(text: str) -> bool:
    return bool(_CASH & {*words_of(text)})
