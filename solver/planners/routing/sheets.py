"""The sheets of a routing workbook."""

from solver.workbook.schema import COMMON_SETTINGS, PLACE, Column, Kind, Schema, Sheet, name_column, reference

_OPENS = "open, opening time, from, start, start time, ready time, window start, เวลาเปิด, เวลาเริ่ม"
_CLOSES = "close, closing time, to, until, end, end time, due time, deadline, window end, เวลาปิด, เวลาสิ้นสุด"
_VEHICLE = "truck, vehicle type, truck type, รถ, ประเภทรถ, ยานพาหนะ"
_CUSTOMER = "client, shop, store, ลูกค้า, ชื่อลูกค้า, ร้าน, ร้านค้า, รหัสลูกค้า"

DEPOTS = Sheet(
    "Depots",
    "Where vehicles start.",
    (
        name_column("depot", "Its name.", "warehouse, hub, dc, คลัง, คลังสินค้า, ศูนย์กระจายสินค้า"),
        *PLACE,
        Column("opens", "No vehicle leaves earlier.", Kind.TIME, also=f"earliest, {_OPENS}").optional(),
        Column("closes", "Returning vehicles are back by then.", Kind.TIME, also=f"latest, {_CLOSES}").optional(),
    ),
    key=("depot",),
    also="warehouses, warehouse, hubs, คลัง, คลังสินค้า",
    most_rows=1000,
    windows=("opens", "closes"),
)
CUSTOMERS = Sheet(
    "Customers",
    "One row for each order.",
    (
        name_column("customer", "Its name. A name listed twice is two orders.", _CUSTOMER),
        *PLACE,
        Column(
            "demand",
            "The load to deliver, in the unit of the vehicles' capacity.",
            also="weight, qty, quantity, load, amount, kg, น้ำหนัก, น้ําหนัก, ปริมาณ, จำนวน, ความต้องการ",
            unit="weight|volume",
        ),
        Column("volume", "The space that it takes.", also="cbm, m3, cube, ปริมาตร", unit="volume").optional(0.0),
        Column(
            "service_time",
            "Minutes at the stop.",
            also="service, service minutes, unloading time, stop time, เวลาบริการ, เวลาลงของ",
            unit="time",
        ).optional(0.0),
        Column("earliest", "The earliest start of service.", Kind.TIME, also=f"opens, {_OPENS}").optional(),
        Column("latest", "The latest start of service.", Kind.TIME, also=f"closes, {_CLOSES}").optional(),
        reference("fixed_vehicle", "Vehicles", "Only this vehicle may serve it.", "required vehicle").optional(),
        Column("address", "Shown to the driver; not used to find the place.", Kind.TEXT, also="ที่อยู่").optional(),
    ),
    key=("customer",),
    also="clients, orders, deliveries, stops, ลูกค้า",
    most_rows=10_000,
    repeats=True,
    windows=("earliest", "latest"),
)
VEHICLES = Sheet(
    "Vehicles",
    "One row for each type of vehicle, or for each single truck.",
    (
        name_column("vehicle", "Its name.", f"{_VEHICLE}, type"),
        Column(
            "capacity",
            "The most load that it carries.",
            also="payload, max load, max weight, weight, ความจุ, น้ำหนักบรรทุก",
            unit="weight|volume",
        ),
        Column("volume", "Its cargo space; empty for no limit.", also="cbm, m3, ปริมาตร", unit="volume").optional(),
        Column(
            "count",
            "How many there are; empty for any number.",
            Kind.WHOLE,
            also="trucks, vehicles, number, qty, quantity, available, จำนวน, จำนวนรถ",
        ).optional(),
        Column("fixed_cost", "The cost of using one.", also="fixed, daily cost, ต้นทุนคงที่, ค่าเช่า").optional(0.0),
        Column(
            "cost_per_km",
            "The cost of a kilometre.",
            also="per km, km cost, cost/km, rate per km, ต้นทุนต่อกม",
            unit="/length",
        ).optional(1.0),
        reference("depot", "Depots", "Where it starts; empty for the first depot.", "warehouse, คลัง").optional(),
        Column("earliest", "The start of its shift.", Kind.TIME, also=f"shift start, {_OPENS}").optional(),
        Column("latest", "The end of its shift.", Kind.TIME, also=f"shift end, {_CLOSES}").optional(),
        Column(
            "max_duration", "The most minutes from leaving to finishing.", also="max time, max route time", unit="time"
        ).optional(),
        Column("returns", "Whether it drives back to its depot.", Kind.YES_NO, also="return, round trip").optional(
            True
        ),
    ),
    key=("vehicle",),
    also="trucks, fleet, รถ, ยานพาหนะ",
    most_rows=10_000,
    windows=("earliest", "latest"),
)
PLAN = Sheet(
    "Plan",
    "One row for each stop.",
    (
        Column("route", "The route's name or number.", Kind.NAME, also="trip, เส้นทาง", may_be_empty=True),
        Column("vehicle", "What drives it.", Kind.NAME, refers_to="Vehicles", also=_VEHICLE, may_be_empty=True),
        Column("stop", "The order within the route.", also="sequence, order, ลำดับ", may_be_empty=True),
        reference("customer", "Customers", "Who is served.", _CUSTOMER),
    ),
    key=(),
    carried=("route", "vehicle"),
)
ROUNDING = Column(
    "rounding", "How computed distances are rounded.", Kind.CHOICE, choices=("none", "nearest", "down to 0.1")
).optional("none")
PLACES = ("Customers", "Depots")

SCHEMA = Schema(
    "routing",
    "Customers",
    (DEPOTS, VEHICLES, CUSTOMERS),
    (*COMMON_SETTINGS, ROUNDING),
    PLAN,
    trips=(PLACES, PLACES),
    grids=("Distances", "Durations"),
)
