"""The words that headers and labels commonly have, in the languages of many plants.

A word is only a hint. Where the cells themselves show what a row or a column is, they decide.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from itertools import product

from rdsa.tables.cells import loose

_REMARK = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$")
_WORD = re.compile(r"[^\W\d_]+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_ACCENT = re.compile("[\u0300-\u036f]")


def vocabulary(names: str) -> frozenset[str]:
    """The loose forms of a comma-separated list of synonyms, with and without their accents."""
    bare = _ACCENT.sub("", unicodedata.normalize("NFD", names))
    return frozenset(map(loose, f"{names},{bare}".split(",")))


def header_key(name: str) -> str:
    """A header's loose form without a closing remark, so that "Qty (pcs)" is found as "qty"."""
    return loose(_REMARK.sub("", name) or name)


def words_of(text: str) -> list[str]:
    """The words of a header or a label, in lower case: two each in "from_SKU" and "fromSku"."""
    return [loose(word) for word in _WORD.findall(_HUMP.sub(" ", text))]


def mentions(text: str, known: Collection[str]) -> bool:
    """Whether one of a text's words is known, or is a compound that ends in a known word."""
    return any(is_or_ends_in(word, known) for word in words_of(text))


def is_or_ends_in(word: str, known: Collection[str]) -> bool:
    """Whether a word is known, alone or as the end of a compound such as "Auftragsmenge"."""
    # Two characters of Chinese, Japanese or Korean are a word; in an alphabet that takes five.
    shortest = 2 if word[-1:] > "\u2e7f" else 5
    ends = range(shortest, min(len(word), 16))
    return word in known or any(word[-length:] in known for length in ends)


def _compounds(*choices: str) -> frozenset[str]:
    return frozenset(map("".join, product(*map(vocabulary, choices))))


_TAGS = ", name, id, code, no, nr, number"
MODELS = _compounds("model, product, sku, item", f"{_TAGS}, s, type") | vocabulary(
    "vehicle model, car model, modell, modèle, modelo, modello, produkt, produit, producto, "
    "artikel, 모델, 모델명, 제품, 제품명, 품목, 품목명, 품명, 품번, 차종, 기종"
)
PERHAPS_MODELS = _compounds("article, variant, body, material, part, type", _TAGS) | vocabulary(
    "name, sequence, row labels, zeilenbeschriftungen, étiquettes de lignes, etiquetas de fila, "
    "materialnummer, artikelnummer, artículo, articolo, prodotto, produto, wyrób, výrobek, "
    "termék, ürün, tuote, malli, модель, изделие, продукт, артикул, номенклатура, 型号, 产品, "
    "车型, 物料, 型號, 產品, 品名, 品番, 品目, 製品, 車種, 機種, 型式, 행 레이블, 行标签, 行ラベル"
)

# A header that has one of these among its words is likely to be a quantity's.
QUANTITY_WORDS = vocabulary(
    "demand, qty, quantity, quantities, qnty, menge, anzahl, stückzahl, bedarf, quantité, qté, "
    "cantidad, quantità, qtà, quantidade, qtd, qtde, aantal, antal, antall, määrä, ilość, "
    "množství, množstvo, počet, mennyiség, cantitate, količina, miktar, miktarı, adet, jumlah, "
    "количество, кількість, ποσότητα, 수량, 수요, 수요량, 생산량, 대수, 数量, 數量, 台数, 個数, "
    "产量, 需求量, 生産数"
)
QUANTITIES = (
    _compounds(
        ", order, ordered, plan, planned, daily, required, total, production, demand",
        "demand, qty, quantity, quantities, units, count, pcs, pieces",
    )
    | QUANTITY_WORDS
    | vocabulary("stück, кол-во, số lượng, 계획수량, 주문수량, 생산수량")
)
# With one of these, a header names some other quantity than the one to be built.
NOT_DEMAND = vocabulary(
    "stock, hand, delivered, shipped, produced, done, scrap, min, max, per, pack, box, pallet, "
    "bestand, lagermenge, gelieferte, gutmenge, ausschuss, 재고, 库存, 在庫"
)
PERHAPS_QUANTITIES = vocabulary("amount, volume")
PIECES = vocabulary(
    "pc, pcs, pce, piece, pieces, pièce, pièces, ea, each, unit, units, unité, unités, un, und, "
    "uds, unidades, st, stk, stck, stück, stuks, pz, pzas, pezzi, szt, ks, db, kpl, buc, adet, "
    "cars, nos, шт, 개, 대, 个, 個, 件, 台, 辆"
)
UNITS = PIECES | vocabulary("-, min, minutes, s, sec, h, kg, g, t, l, m, mm")
UNIT_HEADERS = vocabulary(
    "unit, units, uom, bun, unit of measure, base unit, me, einheit, unité, 단위"
)
# Numbers under one of these describe an order, and are no count of its units.
ATTRIBUTES = vocabulary(
    "priority, prio, rank, line, plant, site, shift, week, wk, year, month, day, date, due, "
    "deadline, time, takt, minutes, min, seconds, sec, hours, price, cost, value, weight, kg, "
    "length, width, height, mm, cm, colour, color, paint, doors, seats, engine, power, kw, hp, "
    "customer, dealer, status, version, revision, rev, type, group, family, class, station, "
    "code, id, ref, reference, zip, option, trim, "
    "priorität, linie, werk, schicht, woche, jahr, datum, termin, "
    "preis, gewicht, farbe, türen, kunde, priorité, ligne, semaine, prix, poids, couleur, "
    "prioridad, línea, turno, semana, precio, peso, priorità, settimana, prezzo, colore, "
    "priorytet, linia, cena, waga, приоритет, линия, цена, 우선순위, 라인, 단가, 색상, 납기, "
    "优先级, 产线, 单价, 颜色, 優先度, ライン"
)
REMARKS = vocabulary(
    "note, notes, remark, remarks, comment, comments, info, bemerkung, notiz, kommentar, "
    "remarque, commentaire, nota, notas, observaciones, uwagi, poznámka, примечание, "
    "비고, 备注, 備考"
)
IDENTITIES = _compounds(
    "order, work order, sales order, production order, job, serial, ident, vin, chassis, auftrag",
    f"{_TAGS}, ref, reference",
) | vocabulary(
    "id, wo, auftragsnummer, commande, ordre, pedido, orden, ordine, zlecenie, zakázka, sipariş, "
    "заказ, 주문, 주문번호, 오더번호, 订单, 订单号, 注文番号"
)
COUNTERS = vocabulary(
    "position, pos, seq, seq no, seq rank, sequence, rank, index, row, no, nr, #, slot, lp, №, "
    "순번, 순서, 序号"
)
# The names by which the header of a demand table or an order list is recognised.
KNOWN = MODELS | PERHAPS_MODELS | QUANTITIES | IDENTITIES | {"position"}
# The sheet that is read from a workbook with several, for each setting that takes a file.
USUAL_SHEETS = {
    "changeovers": ("changeovers", "changeover", "setups"),
    "parts": ("parts", "bom", "부품"),
    "spacing": ("spacing", "ratios", "rules"),
    "stations": ("stations", "workloads", "공정"),
    "rate": ("rates", "rate", "speeds"),
    "stops": ("stops", "holidays", "maintenance", "downtime"),
}

TOTAL_WORDS = vocabulary(
    "total, totals, subtotal, subtotals, sum, overall, summe, gesamt, ergebnis, insgesamt, "
    "totale, totaal, "
    "totaux, totales, somme, suma, soma, somma, subtotale, summa, totalt, totalsumma, yhteensä, "
    "razem, ogółem, łącznie, celkem, součet, spolu, celkom, összesen, összeg, ukupno, skupaj, "
    "result, jumlah, kokku, kopā, viso, المجموع, "
    "toplam, toplamı, итого, итог, всего, разом, всього, общо, σύνολο, tổng, รวม, "
    "합계, 총계, 소계, 총합, 요약, 合計, 合计, 总计, 總計, 総計, 小计, 小計, 汇总, 集計, 总和, 共计"
)
COUNT_WORDS = vocabulary("count, anzahl, nombre, cuenta, conteggio, 개수, 计数, 個数")
# These may stand beside a word for a total without making it a name.
BESIDE_TOTALS = QUANTITY_WORDS | vocabulary(
    "grand, sub, sous, général, general, generale, geral, complessivo, all, of, units, "
    "orders, count, pcs, models, genel, ara, końcowa, celkový, kaikki, общий, cộng"
)
# What a closing line such as "3 rows" counts.
COUNTED = PIECES | vocabulary(
    "row, rows, record, records, line, lines, item, items, order, orders, entries, vehicles, "
    "zeilen, einträge, datensätze, aufträge, einheiten, lignes, filas, registros, righe, "
    "wierszy, строк, 건, 条, 行"
)

WEEKDAYS = vocabulary(
    "monday, tuesday, wednesday, thursday, friday, saturday, sunday, montag, dienstag, mittwoch, "
    "donnerstag, freitag, samstag, sonntag, lundi, mardi, mercredi, jeudi, vendredi, samedi, "
    "dimanche, lunes, martes, miércoles, jueves, viernes, sábado, domingo, lunedì, martedì, "
    "mercoledì, giovedì, venerdì, sabato, domenica, segunda, terça, quarta, quinta, sexta, "
    "maandag, dinsdag, woensdag, donderdag, vrijdag, poniedziałek, wtorek, środa, czwartek, "
    "piątek, sobota, pondělí, úterý, středa, čtvrtek, pátek, pazartesi, salı, çarşamba, perşembe, "
    "cuma, понедельник, вторник, среда, четверг, пятница, суббота, 월요일, 화요일, 수요일, 목요일, "
    "금요일, 토요일, 일요일, 月曜日, 火曜日, 水曜日, 木曜日, 金曜日, 土曜日, 日曜日, 周一, "
    "周二, 周三, 周四, 周五, 周六, 周日, 星期一, 星期二, 星期三, 星期四, 星期五, "
    "星期六, 星期日"
)
SHORT_WEEKDAYS = vocabulary(
    "mon, tue, tues, wed, thu, thur, thurs, fri, sat, sun, mo, di, mi, do, fr, sa, so, tu, we, "
    "th, su, lun, mar, mer, jeu, ven, sam, dim, mié, jue, vie, gio, seg, ter, qua, qui, sex, pn, "
    "pon, wt, śr, czw, pt, пн, вт, ср, чт, пт, сб, вс, 월, 화, 수, 목, 금, 토, 일, "
    "月, 火, 水, 木, 金, 土, 日"
)
SHIFTS = vocabulary(
    "shift, schicht, équipe, turno, ploeg, zmiana, směna, vardiya, смена, 주간, 야간, 班"
)
LINES = vocabulary("line, lines, machine, resource, linie, anlage, ligne, línea, 라인")
DURATIONS = vocabulary(
    "duration, runtime, cycle, takt, zykluszeit, taktzeit, dauer, laufzeit, durée, duración"
)
DUE = vocabulary("due, deadline, termin, échéance, 납기")
DAY_HEADERS = vocabulary(
    "day, date, weekday, week, shift, tag, datum, wochentag, schicht, jour, día, fecha, giorno, "
    "data, dag, dzień, den, gün, tarih, день, дата, 요일, 날짜, 일자, 日期, 星期, 日付, 曜日"
)


def is_total_word(word: str) -> bool:
    """Whether a loose word means a total, alone or in a compound such as "Zwischensumme"."""
    return word in TOTAL_WORDS or word in _TOTAL_COMPOUNDS


_TOTAL_COMPOUNDS = {"계"} | _compounds(
    "gesamt, zwischen, teil, end, sub, sous, grand, eind, del, slut, väli, loppu, mezi, vég, "
    "rész, 총, 총합, 总, 総",
    "summe, ergebnis, menge, anzahl, total, totaal, sum, summa, součet, összeg, "
    "계, 합계, 合计, 合計",
)
