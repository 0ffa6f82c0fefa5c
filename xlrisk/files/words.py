"""Names and headings as people write them: comparing them, and the headings that have a meaning."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from xlrisk.errors import XlriskError
from xlrisk.names import listing, name_key, quoted


def unified(names: Sequence[str]) -> list[str]:
    """The names, each in the first of its spellings."""
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(name_key(name), name) for name in dict.fromkeys(names)}
    return [spelling[name] for name in names]


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    """A heading's letters and digits, without accents or a unit in brackets: "<Adj. Close>" is "adjclose"."""
    bare = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$|^\d\. (?=[a-z])", "", unicodedata.normalize("NFKC", heading))
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare).casefold()))


def vocabulary(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _keys(text: str) -> tuple[str, ...]:
    """Keys lose their marks and split Korean syllables, so other scripts cannot be typed as keys."""
    return tuple(map(heading_key, text.split()))


#: Each list of headings is in order of preference.
CALENDAR_DATE = _keys(
    "date dates tradedate tradingdate pricedate observationdate datetime tanggal tgl datum fecha asof "
    "asofdate 日期 交易日期 交易日 净值日期 日付 年月日 날짜 일자 дата"
)
DATE = CALENDAR_DATE + _keys(
    "data timeperiod timestamp time day period month waktu bulan dt opentime 时间 時間"
)
TICKER = _keys(
    "ticker tickers symbol kode kodesaham tscode secid 股票代码 证券代码 代码 股票代號 證券代號 代號 "
    "銘柄コード コード 종목코드 тикер"
)
SECURITY = TICKER + _keys(
    "code security securities instrument asset assets aset stock saham emiten ric isin series seriesid key "
    "name nama fund id holding wertpapier 名称 股票名称 名稱 證券名稱 銘柄名 銘柄 종목명 инструмент"
)
PRICE = _keys(
    "adjclose adjustedclose adjclosing adjustedclosingprice closeadj closeadjusted adjusted adjprice "
    "adjustedprice totreturnindexgrossdvds 复权收盘价 還原收盤價 調整後終値 終値調整値 수정종가 수정주가 "
    "close closelast closeprice closingprice closing tradeclose pxlast lastprice terakhir penutupan "
    "hargapenutupan tutup schlusskurs schluss zuletzt cloture dernier cierre ultimo fechamento zamkniecie "
    "收盘 收盘价 收盤 收盤價 收市 收市價 收盤指數 終値 종가 закрытие закр ценазакрытия settle settlement "
    "结算价 結算價 last price prices harga kurs 最新价 价格 價格 株価 현재가 цена посл курс nav nab "
    "单位净值 淨值 基準価額 기준가 pxmid mid obsvalue value"
)
RETURN = _keys(
    "return returns ret dailyreturn logreturn returnpct imbalhasil rendite 收益率 報酬率 수익률 доходность "
    "pctchg 涨跌幅 漲跌幅 騰落率 変化率 등락률 change perubahan изм"
)
#: Fields that are never a price, nor the name of an asset.
MEASURE = _keys(
    "aum divyld dvdyld eqydvdyldind eqydvdyld12m "
    "volume volumen wolumen totalvolume adjvolume pxvolume tickvol turnover openint openinterest marketcap "
    "mktcap curmktcap sharesoutstanding dividendyield divyield dividendamount stocksplits peratio 成交量 "
    "成交额 成交金额 交易量 换手率 总市值 流通市值 市盈率 股息率 成交額 成交金額 成交股數 成交筆數 本益比 "
    "殖利率 出来高 売買高 売買代金 時価総額 配当利回り 거래량 거래대금 시가총액 상장시가총액 배당수익률 "
    "объём оборот"
)
OTHER_FIELD = MEASURE + _keys(
    "open high low vol oi bid ask vwap trades dividends dividend splitcoefficient splitfactor divcash "
    "capitalgains chg changepct pctchange adjopen adjhigh adjlow openprice highprice lowprice prevclose "
    "previousclose preclose previous pxopen pxhigh pxlow pxbid pxask per pembukaan tertinggi terendah buka "
    "sebelumnya selisih frekuensi eroffnung erster hoch tief umsatz stucke ouverture plushaut plusbas "
    "apertura maximo minimo abertura maxima minima var otwarcie najwyzszy najnizszy 开盘 开盘价 最高 最高价 "
    "最低 最低价 前收盘 昨收 涨跌 涨跌额 振幅 累计净值 高 低 開盤 開盤價 開市 最高價 最低價 漲跌 漲跌價差 "
    "始値 高値 安値 前日比 시가 고가 저가 대비 전일비 변동 откр открытие макс максимум мин минимум"
)
FIELD = frozenset(PRICE + RETURN + OTHER_FIELD)
#: What statistical offices write before the rows that describe their series.
METADATA = _keys(
    "unit units unitmultiplier multiplier currency frequency source decimals lastupdate lastupdated einheit "
    "dimension dezimalstellen quelle standvom satuan sumber 单位 單位 频率 単位 단위"
)
ROW_NUMBER = ("", "no", "nr", "nomor", "index", "row", "unnamed0")
TOTAL = vocabulary("total totals grandtotal subtotal sum jumlah summe gesamt")


def first_heading(headings: Sequence[str], wanted: Iterable[str]) -> int | None:
    """Where the most preferred of the wanted words stands among the headings."""
    keys = [heading_key(heading) for heading in headings]
    return next((keys.index(word) for word in wanted if word in keys), None)


def unknown_name(place: str, name: str, names: Sequence[str], kind: str) -> XlriskError:
    """The refusal of a name that is not among `names`, with the nearest that is."""
    known = {name_key(candidate): candidate for candidate in names}
    wanted = name_key(name)
    # "BBCA" for "BBCA IJ Equity" is nearer than an edit distance makes it.
    nearest = [key for key in known if key and (key.startswith(wanted) or wanted.startswith(key))]
    nearest = difflib.get_close_matches(wanted, nearest or known, n=1, cutoff=0)
    hint = f" The nearest is {quoted(known[nearest[0]])}; there are {listing(names)}." if nearest else ""
    return XlriskError(f"{place}: there is no {kind} called {quoted(name)}.{hint}")
