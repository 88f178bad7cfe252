"""The words of our own tables, on which their writers and their readers agree."""

from dfsp.io.tables.layout import Role

MARK = "#dfsp: a row for each job and then {} columns of times"
CAPTION = "Processing time"
NO_IDLE = "No-idle"
COST_IN = "Cost in "
JOB_HEADINGS = {
    "Release date": Role.RELEASE,
    "Due date": Role.DUE,
    "Priority weight": Role.PRIORITY,
}
PIN_HEADINGS = {"Fixed factory": Role.PIN, "Fixed position": Role.POSITION}
FACTORIES = ("Factory", "Cost per unit of time", "Energy price per kWh")
TARIFF_HEADINGS = {
    "Factory": Role.FACTORY,
    "Period": Role.PERIOD,
    "Months": Role.MONTHS,
    "Days": Role.DAYS,
    "From": Role.BEGIN,
    "To": Role.END,
    "Holidays": Role.HOLIDAYS,
    "Moment": Role.MOMENT,
    "Price per kWh": Role.PRICE,
}
CANNOT = "no"
