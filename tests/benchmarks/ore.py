"""ORE's input files for EURIBOR 6M swaps with one counterparty, on flat curves."""

from xml.etree import ElementTree

from xlcva.core.dates.days import to_date

INDEX, OVERNIGHT, CURVE = "EUR-EURIBOR-6M", "EUR-ESTER", "Yield/EUR/ZERO"
SWAP_INDICES = ("EUR-CMS-1Y", "EUR-CMS-30Y")
UNUSED_VOLATILITY = "SWAPTION/RATE_NVOL/EUR/1Y/1Y/ATM"  # ORE asks for one even with no calibration
ZERO_QUOTES = ["ZERO/RATE/EUR/ZERO/A365F/1Y", "ZERO/RATE/EUR/ZERO/A365F/80Y"]
TENORS = "3M,6M,1Y,18M,2Y,3Y,4Y,5Y,7Y,10Y,12Y,15Y,20Y,25Y,30Y,35Y"


def build(key, content):
    """A key is a tag and its attributes, as "Trade id=1"; a list repeats its key."""
    tag, *attributes = key.split()
    element = ElementTree.Element(tag, dict(pair.split("=") for pair in attributes))
    if not isinstance(content, dict):
        element.text = str(content)
        return element
    for name, value in content.items():
        element.extend(
            build(name, item) for item in (value if isinstance(value, list) else [value])
        )
    return element


def words(text):
    """ "A=1 B=2" as a dict."""
    return dict(pair.split("=") for pair in text.split())


def parameters(text):
    return {f"Parameter name={name}": value for name, value in words(text).items()}


def portfolio(book):
    def leg(terms):
        floating = terms.index is not None
        dates = (
            f"StartDate={to_date(terms.start)} EndDate={to_date(terms.end)} "
            f"Tenor={terms.rule.months}M"
        )
        coupon = {"FixedLegData": {"Rates": {"Rate": terms.rate}}}
        if floating:
            coupon = {
                "FloatingLegData": {"Index": INDEX, "Spreads": {"Spread": 0}, "FixingDays": 2}
            }
        return {
            "LegType": "Floating" if floating else "Fixed",
            "Payer": "true" if terms.sign < 0 else "false",
            "Currency": "EUR",
            "Notionals": {"Notional": terms.notional.initial},
            "DayCounter": "A360" if floating else "30/360 (Bond Basis)",
            "PaymentConvention": "MF",
            "ScheduleData": {
                "Rules": words(
                    f"{dates} Calendar=TARGET Convention=MF TermConvention=MF Rule=Backward"
                )
            },
            **coupon,
        }

    return {
        f"Trade id={entry.trade.name}": {
            "TradeType": "Swap",
            "Envelope": words("CounterParty=THEM NettingSetId=ALL AdditionalFields="),
            "SwapData": {"LegData": [leg(part) for part in entry.trade.product.parts()]},
        }
        for entry in book.inputs.entries
    }


def market_files():
    def credit(name):
        return words(
            f"CurveId={name} CurveDescription= Currency=EUR Type=HazardRate DiscountCurve= "
            "DayCounter=A365F Conventions=CDS"
        ) | {
            "RecoveryRate": f"RECOVERY_RATE/RATE/{name}/SR/EUR",
            "Quotes": {"Quote": f"HAZARD_RATE/RATE/{name}/SR/EUR/1Y"},
        }

    conventions = {
        "Zero": words(
            "Id=ZERO TenorBased=true DayCounter=A365F Compounding=Continuous "
            "CompoundingFrequency=Annual "
            "TenorCalendar=TARGET SpotLag=0 SpotCalendar=TARGET RollConvention=Following EOM=false"
        ),
        "Swap": words(
            "Id=SWAP FixedCalendar=TARGET FixedFrequency=Annual FixedConvention=MF "
            f"FixedDayCounter=30/360 Index={INDEX}"
        ),
        "SwapIndex": [{"Id": name, "Conventions": "SWAP"} for name in SWAP_INDICES],
        "CDS": words(
            "Id=CDS SettlementDays=0 Calendar=TARGET Frequency=Quarterly "
            "PaymentConvention=Following "
            "Rule=TwentiethIMM DayCounter=A360 SettlesAccrual=true PaysAtDefaultTime=true"
        ),
    }
    volatility = words(
        "CurveId=ANY CurveDescription= Dimension=ATM VolatilityType=Normal Extrapolation=Flat "
        "DayCounter=A365F Calendar=TARGET BusinessDayConvention=Following OptionTenors=1Y "
        f"SwapTenors=1Y ShortSwapIndexBase={SWAP_INDICES[0]} SwapIndexBase={SWAP_INDICES[1]}"
    )
    curve = words(
        "CurveId=ZERO CurveDescription= Currency=EUR DiscountCurve= InterpolationVariable=Discount "
        "InterpolationMethod=LogLinear YieldCurveDayCounter=A365F"
    )
    segment = {"Type": "Zero", "Quotes": {"Quote": ZERO_QUOTES}, "Conventions": "ZERO"}
    curves = {
        "SwaptionVolatilities": {"SwaptionVolatility": volatility},
        "DefaultCurves": {"DefaultCurve": [credit("THEM"), credit("US")]},
        "YieldCurves": {"YieldCurve": curve | {"Segments": {"Direct": segment}}},
    }
    todays = {
        "Configuration id=default": "",
        "DiscountingCurves id=default": {"DiscountingCurve currency=EUR": CURVE},
        "IndexForwardingCurves id=default": {f"Index name={n}": CURVE for n in (INDEX, OVERNIGHT)},
        "SwapIndexCurves id=default": {
            f"SwapIndex name={n}": {"Discounting": OVERNIGHT} for n in SWAP_INDICES
        },
        "SwaptionVolatilities id=default": {
            "SwaptionVolatility key=EUR": "SwaptionVolatility/EUR/ANY"
        },
        "DefaultCurves id=default": {
            f"DefaultCurve name={n}": f"Default/EUR/{n}" for n in ("THEM", "US")
        },
    }
    return {"Conventions": conventions, "CurveConfiguration": curves, "TodaysMarket": todays}


def simulation(book, quarters, margined):
    model, euro = book.model.short_rates["EUR"], {"Currency": "EUR"}
    constant = "Calibrate=N ParamType=Constant TimeGrid="
    rates = {
        "CalibrationType": "None",
        "Volatility": words(f"{constant} VolatilityType=HullWhite InitialValue={model.volatility}"),
        "Reversion": words(
            f"{constant} ReversionType=HullWhite InitialValue={model.mean_reversion}"
        ),
        "ParameterTransformation": words("ShiftHorizon=20 Scaling=1"),  # much lowers its noise
    }
    run = "Calendar=TARGET DayCounter=A365F Sequence=SobolBrownianBridge Scenario=Simple Seed=42"
    run += " CloseOutLag=2W MporMode=StickyDate" * margined
    indices = {"Index": [INDEX] + [OVERNIGHT] * margined}
    return {
        "Parameters": words(f"Grid={quarters},3M Samples={book.settings.paths} {run}"),
        "CrossAssetModel": words(
            "DomesticCcy=EUR BootstrapTolerance=0.0001 Measure=LGM Discretization=Exact "
            "ForeignExchangeModels= InstantaneousCorrelations="
        )
        | {"Currencies": euro, "InterestRateModels": {"LGM ccy=EUR": rates}},
        "Market": {
            "BaseCurrency": "EUR",
            "Currencies": euro,
            "YieldCurves": {
                "Configuration": words(
                    f"Tenors={TENORS} Interpolation=LogLinear Extrapolation=FlatFwd"
                )
            },
            "Indices": indices,
            "AggregationScenarioDataCurrencies": euro,
            "AggregationScenarioDataIndices": indices,
        },
    }


def netting(margined):
    """A two-way CSA with no threshold and no MTA, or none."""
    terms = words(
        f"Bilateral=Bilateral CSACurrency=EUR Index={OVERNIGHT} ThresholdPay=0 ThresholdReceive=0 "
        "MinimumTransferAmountPay=0 MinimumTransferAmountReceive=0 MarginPeriodOfRisk=2W "
        "CollateralCompoundingSpreadReceive=0 CollateralCompoundingSpreadPay=0"
    )
    terms["IndependentAmount"] = words("IndependentAmountHeld=0 IndependentAmountType=FIXED")
    terms["MarginingFrequency"] = words("CallFrequency=1D PostFrequency=1D")
    terms["EligibleCollaterals"] = {"Currencies": {"Currency": "EUR"}}
    active = "true" if margined else "false"
    return {"NettingSet": {"NettingSetId": "ALL", "ActiveCSAFlag": active, "CSADetails": terms}}


def engine(model, name, options=""):
    product = {"Model": model, "ModelParameters": "", "Engine": name}
    return {"Product type=Swap": product | {"EngineParameters": parameters(options)}}


def job(today, margined):
    return {
        "Setup": parameters(
            f"asofDate={today} inputPath=. outputPath=out logFile=log.txt logMask=7 "
            "marketDataFile=quotes.txt fixingDataFile=fixings.txt implyTodaysFixings=N "
            "curveConfigFile=CurveConfiguration.xml conventionsFile=Conventions.xml "
            "marketConfigFile=TodaysMarket.xml pricingEnginesFile=PricingEngines.xml "
            "portfolioFile=Portfolio.xml observationModel=Disable nThreads=1"
        ),
        "Markets": parameters(
            "lgmcalibration=default fxcalibration=default pricing=default simulation=default"
        ),
        "Analytics": {
            "Analytic type=simulation": parameters(
                "active=Y simulationConfigFile=Simulation.xml baseCurrency=EUR "
                "pricingEnginesFile=PricingEngines.xml observationModel=Disable "
                "amc=Y amcTradeTypes=Swap amcPricingEnginesFile=amc.xml"
            ),
            "Analytic type=xva": parameters(
                "active=Y csaFile=NettingSetDefinitions.xml baseCurrency=EUR "
                "exposureProfiles=Y exposureProfilesByTrade=N quantile=0.95 "
                "allocationMethod=None cva=Y dva=Y dvaName=US "
                f"calculationType={'NoLag' if margined else 'Symmetric'}"
            ),
        },
    }


def write_inputs(book, folder):
    (folder / "out").mkdir()
    (held,), today = book.sets, to_date(book.settings.today)
    margined = held.agreement.they_post
    quarters = round(held.netting.last_day(book.settings.today) / 365.25 * 4 + 0.5)
    documents = market_files() | {
        "Portfolio": portfolio(book),
        "Simulation": simulation(book, quarters, margined),
        "NettingSetDefinitions": netting(margined),
        "PricingEngines": engine("DiscountedCashflows", "DiscountingSwapEngine"),
        "ORE": job(today, margined),
    }
    for root, content in documents.items():
        ElementTree.ElementTree(build(root, content)).write(folder / f"{root}.xml")
    regression = engine(
        "CrossAssetModel",
        "AMC",
        "Training.Sequence=SobolBrownianBridge Training.Seed=7 "
        f"Training.Samples={book.settings.paths} "
        "Training.BasisFunction=Monomial Training.BasisFunctionOrder=6 Pricing.Samples=0 "
        "Pricing.Sequence=SobolBrownianBridge Pricing.Seed=17 BrownianBridgeOrdering=Steps "
        "SobolDirectionIntegers=JoeKuoD7 MinObsDate=true RegressionOnExerciseOnly=false "
        "RegressorModel=Simple",
    )
    ElementTree.ElementTree(build("PricingEngines", regression)).write(folder / "amc.xml")
    quotes = dict.fromkeys(ZERO_QUOTES, book.market.discount["EUR"].zero_rate(1.0))
    quotes[UNUSED_VOLATILITY] = 0.01
    for name, party in (("THEM", book.counterparties[0]), ("US", book.own)):
        quotes[f"HAZARD_RATE/RATE/{name}/SR/EUR/1Y"] = party.credit.survival.zero_rate(1.0)
        quotes[f"RECOVERY_RATE/RATE/{name}/SR/EUR"] = party.credit.recovery
    (folder / "quotes.txt").write_text("".join(f"{today} {q} {v}\n" for q, v in quotes.items()))
    (folder / "fixings.txt").write_text("")
