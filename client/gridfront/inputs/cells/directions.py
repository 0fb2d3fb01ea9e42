"""Which way a meter's energy flows, and under which tariff, by the words of a heading or label."""

import re
import unicodedata
from typing import Literal

Direction = Literal["import", "export"]

# In English, German, Dutch, French, Spanish, Portuguese, Italian and the Nordic languages,
# without accents; then the registers' codes (IEC 62056-61).
_IMPORT = re.compile(
    r"\b(import(?!ant|e\b|o\b)|deliver|purchas|bought|drawn|withdraw|offtake|forward|afname"
    r"|afgenomen|levering|geleverd|soutir|prelev|preliev|achat|compra|acquist|entrante|uttag|uttak"
    r"|kopt?\b|kjop|kob|osto\b|inkoop|inflow|incoming|taken|pobor|pobran)|bezug|bezogen|entnahme"
    r"|^(in|i|e\d|del)$|wh[ -](in|del)\b(?! \w)|買電"
    r"|(?<![\d.])1\.(8|29|7|5|9)\.\d|(?<!\w)(a ?\+|\+a\b|p\+)"
)
# Import, unless a word of export stands beside it.
_USE = re.compile(
    r"\b(consum|consom|usage|used\b|kulutus|(^|grid |mains )supply\b)|verbruik|verbrauch|forbru"
)
_EXPORT = re.compile(
    r"\b(export|receiv|feed ?-?in|fed in|return|reverse|sold|surplus|inje[ck]|inyec|terug|vertid"
    r"|excedent|saliente|immis|immes|cedut|vendut|vente|venta|inn?mat|utmat|eksport|salg|solgt"
    r"|myynti|generat|genera[cz]|produ[ckz]|opwek|tuotanto|lieferung|abgabe|outflow|outgoing"
    r"|oddan)|einspeis|eingespeist|wh[ -](out|rec)\b|売電"
    r"|erzeug|rucklief|uberschuss|overskud|overskott|produktion|^(out|e|b\d|rec)$"
    r"|(?<![\d.])2\.(8|29|7|5|9)\.\d|(?<!\w)(a ?-(?!\w)|-a\b|p-(?!\w))"
)
_GRID = r" (the |het |dem |das )?(grid|utility|network|net[zt]?|n[ae]tt?et|reseau|red|rete)\b"
# Delivered and received are the utility's words, unless they say who delivers to whom.
_CUSTOMER = r" (the )?(customer|consumer|you)\b"
_FROM_GRID = re.compile(
    rf"\b(from|vom|aus|van|fran|fra|du|de la|dalla|(delivered|supplied|sold) by){_GRID}"
    rf"|\b(to|received by){_CUSTOMER}|\bgrid to (home|house|site)"
)
_TO_GRID = re.compile(
    rf"\b(to|into|ins?|naar|aan|till?|au|a la|alla|(received|purchased|bought) by){_GRID}"
    rf"|\b(from|(delivered|supplied) by){_CUSTOMER}|\b(delivered|fed|given|sent|sold) back"
)
_ON_SITE = re.compile(r"self|eigen|auto ?-?cons|zelf|egen|batter")
_NO_FLOW = re.compile(
    r"price|preis|prijs|prix|precio|prezzo|\bpris|cost|kost|cout|revenue|credit|factor|faktor"
    r"|\b(pf|cos|hz|freq\w*|volt\w*|spannung|temp\w*|eur|usd|gbp)\b|[€$£]"
)
_REACTIVE = re.compile(r"rea[ck]?tt?i[evf]|blind|var\b|varh|(?<![\d.])[3-8]\.(8|29)\.\d")
_BALANCE = re.compile(r"\b(net|netto|balance|saldo|bilanz)\b")
_TARIFF = re.compile(
    r"\b(ht|nt|hp|hc|hchp|hchc|[tfp][1-6]|(day|tag|dag|jour)(?! \d+$)|night|peak|offpeak|shoulder"
    r"|nacht|dal|piek"
    r"|normaal|laag|hoog|nuit|pleines?|creuses?|punta|llano|valle|natt?|paiva|yo|1\.8\.[1-9])\b"
    r"|tarif|hoglast|laglast"
)


def of(text: str) -> Direction | None:
    """None if the words say neither, or both."""
    text = _plain(text)
    if _ON_SITE.search(text) or _NO_FLOW.search(text):
        return None
    inward, outward = _FROM_GRID.search(text), _TO_GRID.search(text)
    if not (inward or outward):
        outward = _EXPORT.search(text)
        inward = _IMPORT.search(text) or (None if outward else _USE.search(text))
    return None if bool(inward) == bool(outward) else "import" if inward else "export"


def is_beside(text: str) -> bool:
    """Whether it is reactive energy or a balance, which meters list beside the two directions."""
    plain = _plain(text)
    is_flow = any(form.search(plain) for form in (_IMPORT, _EXPORT, _FROM_GRID, _TO_GRID, _TARIFF))
    return bool(_REACTIVE.search(plain) or (_BALANCE.search(plain) and not is_flow))


def is_no_flow(text: str) -> bool:
    """Whether it is money, a voltage or the like."""
    return bool(_NO_FLOW.search(_plain(text)))


def is_tariff(text: str) -> bool:
    return bool(_TARIFF.search(_plain(text)))


def _plain(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", text[:300]).casefold().replace("ø", "o")
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
