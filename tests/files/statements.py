"""Layouts of brokers and funds, with made-up names and numbers. AAA last cost 50, BBB 120 and CCC 20."""

import numpy as np
import pandas as pd

from xlrisk.market.prices import PriceTable

LAST = {"AAA": 50.0, "BBB": 120.0, "CCC": 20.0, "FUT1": 4000.0, "FUND": 77.0}


def market(last=LAST, days=120, **more):
    """Random walks that end at the `last` prices, on Friday 28 June 2024."""
    last = last | more
    steps = np.random.default_rng(11).normal(0, 0.01, (days, len(last))).cumsum(axis=0)
    index = pd.bdate_range(end="2024-06-28", periods=days, name="date")
    return PriceTable(pd.DataFrame(np.exp(steps - steps[-1]) * [*last.values()], index, [*last]), [], [])


FIDELITY = """\
Account Number,Account Name,Symbol,Description,Quantity,Last Price,Last Price Change,Current Value,\
Today's Gain/Loss Dollar,Percent Of Account,Cost Basis Total,Average Cost Basis,Type
Z1,Joint,SPAXX**,HELD IN MONEY MARKET,,,,$700.00,,12.5%,,,Cash,
Z1,Joint,AAA,ALPHA TOTAL RETURN,100,$50.00,+$0.25,$5000.00,+$25.00,87.5%,$4100.00,$41.00,Cash,
Z1,Joint,Pending Activity,,,,-$100.00,,,,,,
Z2,Roth,BBB,BETA CO,30,$120.00,-$1.00,"$3,600.00",-$30.00,112.5%,--,--,Margin,
Z2,Roth,CCC,GAMMA CO,-20,$20.00,-$1.00,-$400.00,+$20.00,-12.5%,$410.00,$20.50,Short,

"The figures in this file are for your own use, and are no advice."
"Date downloaded 06/28/2024 6:30 PM ET"
"""
SCHWAB = """\
"Positions for All-Accounts as of 04:15 PM ET, 06/28/2024"

"Individual ...111"
"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","Cost Basis","Ratings","Reinvest?",\
"% of Acct (% of Account)","Security Type",
"AAA","ALPHA CO","100","$50.00","$5,000.00","Incomplete","B","Yes","71%","Equity",
"SWVXX","PRIME MONEY INV","1,500","$1.00","$1,500.00","$1,500.00","--","Yes","22%","Cash and Money Market",
"Cash & Cash Investments","--","--","--","$500.00","--","--","--","7%","Cash and Money Market",
"Account Total","--","--","--","$7,000.00","$1,500.00","--","--","--","--",

"Roth ...222"
"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","Cost Basis","Ratings","Reinvest?",\
"% of Acct (% of Account)","Security Type",
"BBB","BETA CO","30","$120.00","$3,600.00","$2,970.00","S","No","88%","Equity",
"AAA","ALPHA CO","10","$50.00","$500.00","$400.00","B","No","12%","Equity",
"Positions Total","","--","--","$4,100.00","$3,370.00","--","--","--","--",
"""
VANGUARD = """\
Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,
111,ALPHA TOTAL MARKET,AAA,100,50,5000,
111,FEDERAL SETTLEMENT INVESTOR,VMFXX,312.45,1,312.45,

222,BETA CO,BBB,30,120,3600,


Account Number,Trade Date,Settlement Date,Transaction Type,Investment Name,Symbol,Shares,\
Share Price,Net Amount,
111,2024-06-03,2024-06-04,Buy,GAMMA CO,CCC,10,19,-190,
111,2024-06-05,2024-06-06,Sell,GAMMA CO,CCC,-10,20,200,
"""
ACTIVITY_STATEMENT = """\
Statement,Header,Field Name,Field Value
Statement,Data,Period,"June 28, 2024"
Account Information,Header,Field Name,Field Value
Account Information,Data,Base Currency,USD
Net Asset Value,Header,Asset Class,Prior Total,Current Long,Current Short,Current Total,Change
Net Asset Value,Data,Cash ,900,1250,0,1250,350
Mark-to-Market Performance Summary,Header,Asset Category,Symbol,Prior Quantity,Current Quantity,Current Price
Mark-to-Market Performance Summary,Data,Stocks,AAA,90,100,50
Mark-to-Market Performance Summary,Data,Stocks,CCC,10,0,20
Cash Report,Header,Currency Summary,Currency,Total,Securities,Futures,
Cash Report,Data,Starting Cash,Base Currency Summary,900,900,0,
Cash Report,Data,Ending Cash,Base Currency Summary,1250,1250,0,
Cash Report,Data,Ending Settled Cash,Base Currency Summary,1250,1250,0,
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Open,Quantity,Mult,\
Cost Price,Cost Basis,\
Close Price,Value,Unrealized P/L,Code
Open Positions,Data,Summary,Stocks,USD,AAA,-,100,1,41,4100,50,5000,900,
Open Positions,Data,Lot,Stocks,USD,AAA,"2024-02-01, 10:00:00",100,,41,4100,50,5000,900,ST
Open Positions,Data,Summary,Stocks,USD,BBB,-,-30,1,125,-3750,120,-3600,150,
Open Positions,Total,,Stocks,USD,,,,,,350,,1400,1050,
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Open,Quantity,Mult,\
Cost Price,Cost Basis,\
Close Price,Value,Unrealized P/L,Code
Open Positions,Data,Summary,Futures,USD,FUT1,-,2,5,3900,39000,4000,40000,1000,
Open Positions,Total,,Futures,USD,,,,,,39000,,40000,1000,
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,Proceeds,Comm/Fee
Trades,Data,Order,Stocks,USD,CCC,"2024-06-03, 10:00:00",-10,20,200,-1
Codes,Header,Code,Meaning
Codes,Data,ST,Short Term
"""
FLEX = """\
"ClientAccountID","CurrencyPrimary","FXRateToBase","AssetClass","Symbol","UnderlyingSymbol",\
"Multiplier","Strike",\
"Expiry","Put/Call","ReportDate","Quantity","MarkPrice","PositionValue","CostBasisMoney","Side",\
"LevelOfDetail"
"U1","EUR","1","STK","AAA","AAA","1","","","","20240628","100","50","5000","4100","Long","SUMMARY"
"U1","EUR","1","STK","AAA","AAA","1","","","","20240628","100","50","5000","4100","Long","LOT"
"U1","USD","0.9","STK","BBB","BBB","1","","","","20240628","-30","120","-3600","-3750","Short","SUMMARY"
"""
DEGIRO = """\
{}
CASH & CASH FUND & FTX CASH (EUR),,,,EUR,"12,40","12,40"
ALPHA CO,AAA,100,"50,00",USD,"5000,00","4600,00"
BETA CO,BBB,30,"120,00",EUR,"3600,00","3600,00"
"""
DEGIRO_HEADINGS = [
    "Product,Symbool/ISIN,Aantal,Slotkoers,Lokale waarde,,Waarde in EUR",
    "Produkt,Symbol/ISIN,Anzahl,Schlusskurs,Wert,,Wert in EUR",
    "Produit,Ticker/ISIN,Quantité,Clôture,Devise,,Montant en EUR",
    "Producto,Symbol/ISIN,Cantidad,Precio de,Valor local,,Valor en EUR",
    "Produkt,Symbol/ISIN,Suma,Kurs,Lokalna wartość,,Wartość w EUR",
    "Tuote,Tunnus,Määrä,Päätöshinta,Paikallinen arvo,,Arvo EUR",
]
OLDER_DEGIRO = """\
Prodotto,Codice,Quantità,Ultimo,Valore,Valore in EUR
CASH & CASH FUND & FTX CASH (EUR),,,,EUR 12.40,"12,40"
ALPHA CO,AAA,100,"50,00",USD 5000.00,"4600,00"
BETA CO,BBB,30,"120,00",EUR 3600.00,"3600,00"
"""
TRADING_212 = """\
"Slice","Name","Invested value","Value","Result","Owned quantity","Dividends gained","Dividends cash"
"AAA","Alpha","4100.10","4990.25","890.15","99.805","0","0"
"BBB","Beta","2970","3600","630","30","1.2","1.2"
"Total","My pie","7070.10","8590.25","1520.15","-","1.2","1.2"
"""
KITE = """\
"Instrument","Qty.","Avg. cost","LTP","Invested","Cur. val","P&L","Net chg.","Day chg.",""
"AAA",100,41,50,4100,5000,900,21.95,1.07,""
"BBB-BE",30,99,120,2970,3600,630,21.21,-0.4,""
"""
CONSOLE = """\
,Client ID,XX0000
,Invested Value,7070.0000
,Present Value,8600.0000

,Symbol,ISIN,Sector,Quantity Available,Quantity Discrepant,Quantity Long Term,Quantity Pledged (Margin),\
Quantity Pledged (Loan),Average Price,Previous Closing Price,Unrealized P&L
,AAA,INE000A01011,Textiles,80,0,50,20,0,41.00,50.00,900
,BBB,INE000B01012,Energy,30,0,0,0,0,99.00,120.00,630
"""
ISHARES = """\
iShares Example ETF
Fund Holdings as of,"Jun 28, 2024"
Shares Outstanding,"1,000.00"
Stock,"-"
Cash,"-"
\xa0
Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Notional Value,Shares,Price,Location,\
Exchange,Market Currency
"AAA","ALPHA CO","Energy","Equity","5,000.00","50.00","5,000.00","100.00","50.00","United States","NYSE","USD"
"BBB","BETA CO","Utilities","Equity","3,600.00","36.00","3,600.00","30.00","120.00","France","Paris","EUR"
"XTSLA","CSH FND","Cash and/or Derivatives","Money Market","1,000.00","10.00","1,000.00","1,000.00",\
"1.00","-","-","USD"
"EUR","EUR CASH","Cash and/or Derivatives","Cash","400.00","4.00","400.00","373.00","107.24","-","-","EUR"
"FUT1","INDEX SEP 24","Cash and/or Derivatives","Futures","0.00","0.00","-8,000.00","-1.00","4,\
000.00","-","CME","USD"
"-","OLD RIGHTS","Energy","Equity","0.00","0.00","0.00","12.00","0.00","United States","NO MARKET","USD"
\xa0
"This content is licensed, and may not be copied."
"""
SPDR = """\
Fund Name:,Example Sector Fund
Ticker Symbol:,FUND
Holdings:,As of 28-Jun-2024

Name,Ticker,Identifier,SEDOL,Weight,Sector,Shares Held,Local Currency
ALPHA CO,AAA,000000101,2000001,58.1,-,100.000,USD
BETA CO,BBB,00000B102,B000002,41.5,-,30.000,USD
US DOLLAR,-,CASH_USD,-,0.4,-,34.120,USD

"Past performance says nothing of the future."
"""
ARK = """\
date,fund,company,ticker,cusip,shares,market value ($),weight (%)
06/28/2024,FUND,ALPHA CO,AAA UQ,000000101,"1,000","$50,000.00",55.56%
06/28/2024,FUND,BETA CO,BBB,00000B102,300,"$36,000.00",40.00%
06/28/2024,FUND,TRSY OBLIG INST 468,,X9USD0000,"4,000","$3,999.78",4.44%
"Investors should read the prospectus, which has more, before they invest."
"""
LOTS_UNDER_THEIR_SUM = """\
Symbol,Last Price $,Qty #,Price Paid $,Value $
AAA,50,100,41,5000
  03/01/2023,50,60,40,3000
  04/15/2023,50,40,42.5,2000
BBB,120,30,99,3600
  05/02/2023,120,30,99,3600
CASH,,,,1000.00
TOTAL,,,,9600
"""
SUBTOTALS = """\
Holding,Units,Price,Market value
Equities
AAA,100,50,5000
BBB,30,120,3600
Total equities,,,8600
Funds
CCC,10,20,200
Funds total,,,200
,,,8800
"""
IN_TURKISH = """\
Hisse;Adet;Maliyet;Fiyat;Anapara;Tutar;Kâr
AAA;100;41,00;47,00;4.100,00;4.700,00;600,00
BBB;30;125,00;112,00;3.750,00;3.360,00;-390,00
Toplam;;;;7.850,00;8.060,00;210,00
"""
IN_JAPANESE = "銘柄,保有株数,現在値,評価額\nAAA,100,50,5000\nBBB,30,120,3600\n合計,,,8600\n"
