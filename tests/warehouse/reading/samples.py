"""A small, invented, clean file of every feed, and ways to read one."""

from assets.core import registry
from assets.core.settings import parse_settings
from warehouse.loading.alone import read_alone
from warehouse.reading.faults import describe

FEEDS = {feed.name: feed for feed in registry.feeds()}

SAMPLES = {
    "insurers": 'firm_id,name,country\n007,Société Générale Vie,FR\nNA,"Acme, Inc",NA\n12,Nord Leben,DE\n',
    "insurer_financials": "firm_id,fiscal_year,available_on,total_assets,profit_before_tax,"
    "solvency_ratio\n"
    "007,2019,2020-04-30,1250000.5,-3400.25,1.85\n"
    "007,2020,,1300000,2100,\n12,2020,2021-03-15,98000,45.5,2.1\n",
    "insurer_events": "firm_id,event_date,event_type,outcome\n"
    "007,2011-03-25,In Liquidation,default\n12,2014-11-02,Merged,other_exit\n",
    "macro": "country,date,short_rate_pct,stock_index\nUS,2006-01-31,4.37,1280.08\n"
    "US,2006-02-28,4.51,1280.66\n",
    "equities": "firm_id,date,country,market_cap,short_term_debt,long_term_debt,other_liabilities,"
    "total_assets\n"
    "007,2020-01-14,FR,15000.5,2000,8000,90000,112000\n007,2020-01-15,FR,15100.25,2000,8000,90000,112000\n",
    "bonds": "bond_id,issuer_id,issuer_name,currency,issue_date,maturity_date,coupon_pct,day_count,amount,"
    "original_rating,is_reference\n"
    '0042,DT,"Télécom, SA",EUR,2002-12-24,2007-12-24,6.125,30E/360,1500000,BBB+,true\n'
    "B2,FT,Nord Netz,EUR,2003-02-12,2008-02-13,5.75,ACT/360,2500.5,Baa1,false\n",
    "step_up_terms": "bond_id,trigger_rating,rule,step_bp,max_steps,steps_down\n"
    "0042,BBB+,both,50,1,true\nB2,Baa1,each,12.5,,false\n",
    "bond_prices": "bond_id,date,clean_price,current_coupon_pct\n"
    "0042,2005-11-14,106.138,6.125\n0042,2005-11-15,106.2,\nB2,2005-11-15,99.5,5.75\n",
    "bond_events": "bond_id,date,event,amount,recovery_price\n"
    "0042,2004-06-30,sinking_fund,25000,\nB2,2006-01-17,default,,41.5\n",
    "ratings": "issuer_id,agency,date,rating,outlook\n"
    "DT,moodys,2001-03-20,A2,negative\nDT,sp,2002-04-08,BBB+,stable\nFT,sp,2002-06-25,NR,\n",
    "transition_matrices": "agency,from_rating,to_rating,probability\n"
    "sp,A,A,0.9105\nsp,A,B,0.0845\nsp,A,D,0.005\nsp,B,A,0.1\nsp,B,B,0.82\nsp,B,D,0.08\n",
    "yield_curves": "currency,date,tenor_years,rate_pct,kind\n"
    "EUR,2005-11-15,0.25,2.31,zero\nEUR,2005-11-15,2,2.8,zero\nEUR,2005-11-15,10,3.55,zero\n",
    "svensson_curves": "currency,date,beta0,beta1,beta2,beta3,tau1,tau2\n"
    "EUR,2005-11-14,4.25,-2.1,0.11,-1.28,3.36,3.88\nEUR,2005-11-15,4.3,-2.2,1.3,-2.2,3.7,3.8\n",
    "names": "company_id,feed,feed_id,name,group\n007,bonds,DT,Société Générale Vie,SG\n007,ratings,0042,,\n"
    "12,insurers,12,Nord Leben,Nord\n",
    "exposures": "portfolio,date,exposure_id,counterparty_id,bond_id,amount,maturity_date,runoff,"
    "collateral,lgd\n"
    "ceded,2020-06-30,001,007,,1250000.5,,motor,2500,0.45\nceded,2020-06-30,T2,12,,98000,2024-11-15,,0,\n"
    "held,2020-06-30,P1,,0042,5000,,,0,0.6\n",
    "runoff_patterns": "runoff,year,share\nmotor,1,0.625\nmotor,2,0.25\nmotor,3,0.125\nfire,1,1\n",
    "supplied_pds": "counterparty_id,date,horizon_months,cumulative_pd\n"
    "007,2020-06-30,12,0.0024\n007,2020-06-30,60,0.0185\n12,2020-03-31,12,0.01\n",
    "market_series": "series,date,value\nbaa_yield_pct,1951-01-31,3.17\nfinancing_volume,1951-03-31,1250.5\n",
    "firm_quarters": "firm_id,quarter_end,sales,ebit,interest_expense,reserves,tax_rate,group,is_regulated\n"
    "007,2020-03-31,12000.5,-1500,300,4000,0.35,power,true\n"
    "007,2020-06-30,12500,1650.75,310,4100,0.35,power,true\n",
    "customer_bills": "firm_id,date,customer_class,usage_from,mean_usage,bills_per_quarter,price_per_unit,"
    "variable_cost_per_unit\n"
    "007,2020-06-30,residential,0,120.5,45000,0.12,0.05\n007,2020-06-30,residential,250,1400,9000,0.1,0.05\n",
}


class Rejected(Exception):
    pass


def checked(path, feed, settings=""):
    """The reading of a file, and its normalised rows without their source."""
    reading, rows, _ = read_alone(path, FEEDS[feed], parse_settings(settings), path.name)
    if reading.rejected:
        raise Rejected("\n".join(describe(path.name, reading.faults)))
    return reading, rows.drop("source_file", "source_row").sort(FEEDS[feed].key)


def source(*lines):
    return "\n".join(["[[reading.sources]]", *lines, ""])
