"""The signs and codes that stand beside an amount of money."""

import unicodedata

# ISO 4217, with those lately withdrawn.
_CODES = """
AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BYR
BZD CAD CDF CHF CLP CNY COP CRC CUC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS
GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW
KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRO MRU MUR MVR MWK MXN MYR MZN NAD
NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP
SLE SLL SOS SRD SSP STD STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VEF VES
VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG ZWL
"""
# A bare $ is USD alone: a column with both $ and CAD most likely holds two currencies.
_SIGNS = """
$=USD US$=USD C$=CAD CA$=CAD A$=AUD AU$=AUD NZ$=NZD HK$=HKD S$=SGD MX$=MXN NT$=TWD R$=BRL
€=EUR EURO=EUR £=GBP ¥=JPY,CNY JP¥=JPY CN¥=CNY 円=JPY 元=CNY,TWD RMB=CNY ₩=KRW 원=KRW
₹=INR RS=INR,PKR,LKR,NPR ₽=RUB РУБ=RUB ₺=TRY TL=TRY ₪=ILS ₴=UAH ₫=VND ฿=THB ₱=PHP ₦=NGN
KR=SEK,NOK,DKK,ISK ZŁ=PLN KČ=CZK FT=HUF LEI=RON FR=CHF SFR=CHF RP=IDR RM=MYR R=ZAR
"""
_MEANINGS = {code: frozenset([code]) for code in _CODES.split()} | {
    sign: frozenset(codes.split(","))
    for sign, _, codes in (entry.partition("=") for entry in _SIGNS.split())
}


def currencies_meant(mark: str) -> frozenset[str]:
    """The currencies that a sign or a code may stand for; none if it is something else."""
    mark = unicodedata.normalize("NFKC", mark).upper().removesuffix(".")
    if mark in _MEANINGS:
        return _MEANINGS[mark]
    is_sign = len(mark) == 1 and unicodedata.category(mark) == "Sc"
    return frozenset([mark] if is_sign else [])
