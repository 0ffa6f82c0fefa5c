"""Keeping the values that a chart stores, which previews draw, equal to its cells."""

from lxml import etree

from xlrisk.engine.conversions import to_text
from xlrisk.xlsx import formulas
from xlrisk.xlsx.addresses import Area
from xlrisk.xlsx.package import Element, Package
from xlrisk.xlsx.sheet import Sheet
from xlrisk.xlsx.sheet_xml import xml_safe
from xlrisk.xlsx.values import Date, Error, Scalar
from xlrisk.xlsx.workbook import Workbook


def chart_parts(package: Package) -> list[str]:
    drawings = [
        drawing
        for link in package.relationships(package.workbook_part)
        if link.kind in ("worksheet", "chartsheet")
        for drawing in package.related(link.target, "drawing")
    ]
    links = [link for drawing in drawings for link in package.relationships(drawing)]
    return [link.target for link in links if link.kind in ("chart", "chartEx") and link.target in package]


def update_chart_caches(book: Workbook) -> None:
    for part in chart_parts(book.package):
        root = book.package.xml(part)
        caches = list(root.iter("{*}numCache", "{*}strCache", "{*}multiLvlStrCache"))
        if [cache for cache in caches if _update(book, cache)]:
            book.package.replace(part, root)


def _update(book: Workbook, cache: Element) -> bool:
    source = cache.getparent().findtext("{*}f") or ""
    scope, _, word = source.rpartition("!")
    name = book.name(word, book.sheet(formulas.sheet_of(scope)))
    if formulas.external_references(source) or not (name or formulas.references(source)):
        return False
    cells = book.range_of(name.text if name else source)
    if cells is None or cache.tag.endswith("multiLvlStrCache"):
        return _drop(book, cache)
    values = _shown_values(book, cache, *cells)
    is_numeric = cache.tag.endswith("numCache")
    points = {place: text for place, value in enumerate(values) if (text := _point(book, value, is_numeric))}
    if _holds(cache, points):
        return False
    _write(cache, points, len(values))
    return True


def _shown_values(book: Workbook, cache: Element, sheet: Sheet, area: Area) -> list[Scalar]:
    used = area._replace(bottom=min(area.bottom, max(area.top, sheet.last_row())))
    values = [value for row in sheet.values(used) for value in row]
    if cache.getparent().getparent().tag.endswith("}tx"):  # a title joins its cells
        return [" ".join(_point(book, value, False) or "" for value in values)]
    return values


def _holds(cache: Element, points: dict[int, str]) -> bool:
    stored = {int(point.get("idx", 0)): point.findtext("{*}v") for point in cache.iterfind("{*}pt")}
    old = {place: _comparable(text) for place, text in stored.items() if text}
    return old == {place: _comparable(text) for place, text in points.items()}


def _drop(book: Workbook, cache: Element) -> bool:
    """Values that cannot be checked may be stale. A spreadsheet program draws from the cells anyway."""
    may_be_stale = book.package.changed or any(sheet.changed for sheet in book.sheets.values())
    if may_be_stale:
        cache.getparent().remove(cache)
    return may_be_stale


def _point(book: Workbook, value: Scalar, is_numeric: bool) -> str | None:
    if isinstance(value, Error):
        return value.code
    if is_numeric:
        return to_text(value) if isinstance(value, float) else None
    if isinstance(value, Date) and book.dates.covers(value):
        return book.dates.moment(value).date().isoformat()
    return xml_safe(to_text(value))


def _comparable(text: str) -> str:
    try:
        return f"{float(text):.12g}"
    except ValueError:
        return text


def _write(cache: Element, points: dict[int, str], count: int) -> None:
    namespace = f"{{{etree.QName(cache).namespace}}}"
    for old in [child for child in cache if not str(child.tag).endswith("}formatCode")]:
        cache.remove(old)
    etree.SubElement(cache, f"{namespace}ptCount", val=str(count))
    for place, text in points.items():
        point = etree.SubElement(cache, f"{namespace}pt", idx=str(place))
        etree.SubElement(point, f"{namespace}v").text = text
