import pint
import pytest
from pytest import approx

from phe_opt.quantities import units
from phe_opt.quantities.numerals import read_number
from phe_opt.quantities.units import read_quantity

REGISTRY = pint.UnitRegistry()
# A kind, its SI unit for Pint, and each spelling with what it is in Pint's words.
SPELLINGS = {
    (units.TEMPERATURE, "K"): "°C=degC|C=degC|degC|deg C=degC|ºC=degC|℃=degC|°С=degC|°F=degF|F=degF|K|degR|celsius",
    (units.POWER, "W"): "W|kW|KW=kW|kw=kW|MW|кВт=kW|МВт=MW|Gcal/h=Gcal_it/h|Гкал/ч=Gcal_it/h|kcal/h=kcal_it/h|"
    "Mcal/h=Mcal_it/h|cal/s=cal_it/s|MMBtu/h=MBtu_it/h|MBH=kBtu_it/h|kBtu/hr=kBtu_it/h|BTU/hr=Btu_it/h|"
    "MMBH=MBtu_it/h|kWth=kW|MWth=MW|"
    "GJ/h|MJ/min|kJ/s|BTUH=Btu_it/h|Btuh=Btu_it/h|kBTUH=kBtu_it/h|MMBTUH=MBtu_it/h|Btu "
    "h-1=Btu_it/h",
    (units.MASS_FLOW, "kg/s"): "kg/s|kg/h|t/h=tonne/h|т/ч=tonne/h|lb/h|tph=tonne/h|pph=lb/h|"
    "g/s|kg s^-1=kg/s|t/day=tonne/day",
    (units.VOLUME_FLOW, "m^3/s"): "m³/h=m^3/h|m3/h=m^3/h|м3/ч=m^3/h|m**3/h|L/s|l/min|lpm=l/min|gpm=gallon/min|"
    "cfm=ft^3/min|GPM=gallon/min|gal/h|ft3/min=ft^3/min|gallons/hour=gallon/h|GPH=gallon/h|USGPM=gallon/min|"
    "igpm=imperial_gallon/min|imperial "
    "gallons per minute=imperial_gallon/min|litres per second=L/s|LPS=L/s|CMH=m^3/h",
    (units.PRESSURE_DROP, "Pa"): "at|атм=atm|мбар=mbar|"
    "Pa|hPa|kPa|kpa=kPa|MPa|bar|mbar|atm|psi|mH2O|m H₂O=mH2O|mmH2O|ftH2O|inH2O|mmHg|torr|"
    "kgf/cm2=kgf/cm^2|кгс/см2=kgf/cm^2|м вод. ст.=mH2O|N/m2=N/m^2|lbf/ft2=lbf/ft^2|ft w.c.=ftH2O|in. W.C.=inH2O|"
    "mWG=mH2O|m w.g.=mH2O|mWS=mH2O|mCE=mH2O|m.c.a.=mH2O|mAq=mH2O|mmAq=mmH2O|mH20=mH2O|cmH2O|iwc=inH2O|FT=ftH2O|"
    "ft of water=ftH2O|feet of head=ftH2O|FT HD=ftH2O|inches water column=inH2O|mm WG=mmH2O|mwk=mH2O|m=mH2O",
    (units.DENSITY, "kg/m^3"): "g/cc|g/mL|g/ml|kg/dm3=kg/dm^3|kg/L|lb/ft3=lb/ft^3",
    (units.KINEMATIC_VISCOSITY, "m^2/s"): "cSt|cst=cSt|mm²/s=mm^2/s",
    (units.AREA, "m^2"): "SF=ft^2",
    (units.VELOCITY, "m/s"): "fps=ft/s",
    (units.LENGTH, "m"): "m|cm|mm|µm|in|ft|мм=mm",
    (units.VISCOSITY, "Pa*s"): "cP|mPa·s=mPa*s|mPa.s=mPa*s|Pa s=Pa*s|lb/(ft h)=lb/(ft*h)",
    (units.RESISTANCE, "m^2*K/W"): "m²K/W=m^2*K/W|m2*K/W=m^2*K/W|m2 °C/W=m^2*K/W|m2K/kW=m^2*K/kW|"
    "h ft2 F/Btu=h*ft^2*delta_degF/Btu_it|hr-ft²-°F/Btu=h*ft^2*delta_degF/Btu_it",
    (units.HEAT_CAPACITY, "J/kg/K"): "kJ/(kg*K)|kJ/kgK=kJ/kg/K|kJ/kg/°C=kJ/kg/K|Btu/(lb F)=Btu_it/lb/delta_degF",
    (units.CONDUCTIVITY, "W/m/K"): "W/(m*K)|W/mK=W/m/K|W/m·K=W/m/K|Btu/(h ft °F)=Btu_it/h/ft/delta_degF",
    (units.TIME, "s"): "s|min|h|day|days|week|year",
    (units.MOLAR_ENERGY, "J/mol"): "kJ/mol|J/kmol",
    (units.ANGLE, "deg"): "deg|°=deg|rad",
}


@pytest.mark.parametrize(("dimension", "si"), SPELLINGS)
def test_every_spelling_agrees_with_pint(dimension, si):
    for entry in SPELLINGS[dimension, si].split("|"):
        spelling, _, meaning = entry.partition("=")
        expected = REGISTRY.Quantity(13.7, meaning or spelling).to(si).magnitude
        assert [read_quantity(f"13.7{gap}{spelling}", dimension) for gap in ("", " ")] == approx(
            [expected] * 2, rel=1e-9
        ), entry


@pytest.mark.parametrize("spelling", ["TR", "RT", "USRT", "tr"])
def test_a_ton_of_refrigeration_is_the_us_one(spelling):
    expected = REGISTRY.Quantity(100, "refrigeration_ton").to("W").magnitude
    assert read_quantity(f"100 {spelling}", units.POWER) == approx(expected)


def test_gauge_is_not_absolute():
    for text in ("2 barg", "2 bar(g)", "2 bar g", "200 kPag", "3.01325 bara", "3.01325 bar"):
        assert read_quantity(text, units.PRESSURE) == approx(301_325)
    assert read_quantity("0 m w.g.", units.PRESSURE) == 101_325
    assert read_quantity("0 psig", units.PRESSURE) == 101_325


@pytest.mark.parametrize(
    ("value", "dimension", "words"),
    [
        ("0.5 barg", units.PRESSURE_DROP, "difference"),
        ("70 delta_degC", units.TEMPERATURE, "not a known unit"),
        ("0", units.TEMPERATURE, "needs a unit"),
        ("0", units.PRESSURE, "needs a unit"),
        ("2 mW", units.POWER, "not a known unit"),
        ("2 mPa", units.PRESSURE, "not a known unit"),
        ("2 MBtu/h", units.POWER, "more than one meaning"),
        ("2 MBTUH", units.POWER, "more than one meaning"),
        ("2 ton/h", units.MASS_FLOW, "more than one meaning"),
        ("12 cSt", units.VISCOSITY, "dynamic"),
        ("1,500 kW", units.POWER, "1500 or 1.500"),
        ("１，５００ ｋＷ", units.POWER, "1500 or 1.500"),
        ("١,٥٠٠ kW", units.POWER, "1500 or 1.500"),
        ("2*3 kW", units.POWER, "not a known unit"),
        ("9**9**9 kW", units.POWER, "not a known unit"),
        ("1/2 m", units.LENGTH, "not a known unit"),
        ("2 5 kW", units.POWER, "not a known unit"),
        ("nan kW", units.POWER, "finite"),
        (float("inf"), units.NUMBER, "finite"),
        ("1e308 MW", units.POWER, "too large"),
        ("2 İn", units.LENGTH, "not a known unit"),
        ("1e999 kW", units.POWER, "too large"),
        ("1" * 100 + " kW", units.POWER, "64 characters"),
        (True, units.NUMBER, "expected"),
    ],
)
def test_what_could_be_misread_is_refused(value, dimension, words):
    with pytest.raises(ValueError, match=words):
        read_quantity(value, dimension)


@pytest.mark.parametrize(
    ("numeral", "value"),
    [
        ("1,5", 1.5),
        ("0,500", 0.5),
        ("1.500", 1.5),
        ("1 500,5", 1500.5),
        ("1,500.5", 1500.5),
        ("1.500,5", 1500.5),
        ("1,500,000", 1.5e6),
        ("1'500", 1500),
        ("−2,5e-3", -2.5e-3),
        (".5", 0.5),
        ("1234,567", 1234.567),
    ],
)
def test_numerals(numeral, value):
    assert read_number(numeral) == value


@pytest.mark.parametrize("numeral", ["1.2.3", "1,23,4", "12,34.5", ".", "20.12.2026"])
def test_malformed_numerals(numeral):
    with pytest.raises(ValueError, match="not a number"):
        read_number(numeral)
