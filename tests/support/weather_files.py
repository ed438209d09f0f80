"""One invented night, as each weather service writes it."""

import json
from datetime import datetime, timedelta

# In UTC. The air is 2.4 °C at first and falls by 0.1 K an hour; the wind is 1.5 m/s.
TIMES = [datetime(2026, 1, 15, 21) + timedelta(hours=n) for n in range(30)]
AIR = [round(2.4 - n / 10, 1) + 0.0 for n in range(30)]


def rows(pattern, hours=0):
    """A line for each reading. `day` and `hour` count the hours from 1 to 24."""
    lines = []
    for time, air in zip(TIMES, AIR, strict=True):
        t = time + timedelta(hours=hours)
        day = t - timedelta(hours=1)
        values = {"t": t, "day": day, "hour": day.hour + 1, "local": t - timedelta(hours=7)}
        values |= {"c": air, "tenths": round(air * 10), "f": f"{air * 1.8 + 32:.2f}"}
        values |= {"comma": str(air).replace(".", ",")}
        values["unix"] = int((time - datetime(1970, 1, 1)).total_seconds())
        lines.append(pattern.format(**values))
    return lines


PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"
GMT = [PLACE, "50.0,8.0,100.0,0,GMT,GMT", ""]
BERLIN = [PLACE, "50.0,8.0,100.0,3600,Europe/Berlin,GMT+1", ""]
ISO = "{t:%Y-%m-%dT%H:%M}"
EPW = [
    "LOCATION,Town,-,XXX,made up,999999,50.0,8.0,1.0,100.0",
    "DESIGN CONDITIONS,1,made up,,Heating," + ",".join(f"{n * 0.7:.1f}" for n in range(60)),
    "TYPICAL/EXTREME PERIODS,1,Winter - Week Nearest Min Temperature,Extreme,2/10,2/16",
    "GROUND TEMPERATURES,1,.5,,,," + ",".join(f"{n + 5.25}" for n in range(12)),
    "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
    'COMMENTS 1,"Made up, on 2026-02-01 10:30"',
    "COMMENTS 2,",
    "DATA PERIODS,1,1,Data,Thursday, 1/15, 1/17",
]
EPW_ROW = (
    "{day.year},{day.month},{day.day},{hour},60,?9?9?9E0*9,{c},-1.1,81,100100,0,0,288,0,0,0,0,0,0,"
    "0,240,1.5,6,6,20.0,420,9,999999999,0,0.05,0,88,0.0,0.0,0.0"
)
LCD = (
    '"STATION","DATE","LATITUDE","LONGITUDE","NAME","REPORT_TYPE","SOURCE",'
    '"HourlyAltimeterSetting","HourlyDewPointTemperature","HourlyDryBulbTemperature",'
    '"HourlyPrecipitation","HourlyWindDirection","HourlyWindSpeed","Sunrise",'
    '"DailyAverageDryBulbTemperature"'
)
LCD_START = '"12345000001","{t:%Y-%m-%dT%H:%M:%S}","40.0","-75.0","TOWN, PA US",'
ISD = (
    '"12345099999","{t:%Y-%m-%dT%H:%M:%S}","4","50.0","8.0","TOWN, GM","KIND","V020",'
    '"240,1,N,0015,1","22000,1,9,N","{tenths:+05},1","-0011,1","10132,1"'
)
USCRN = "99001 {t:%Y%m%d %H%M} {local:%Y%m%d %H%M}  2.6 -105.00   40.00 {c:7}"

# name -> its lines, the hours by which its times are ahead of UTC, and whether it says so
DOWNLOADS = {
    "Open-Meteo": (
        [
            *GMT,
            "time,soil_temperature_0cm (°C),temperature_2m (°C),apparent_temperature (°C),"
            "wind_speed_100m (km/h),wind_speed_10m (km/h),wind_gusts_10m (km/h)",
            *rows(ISO + ",7.0,{c},-3.0,20.0,5.4,11.0"),
        ],
        0,
        True,
    ),
    "Open-Meteo, local and in °F": (
        [*BERLIN, "time,temperature_2m (°F),windspeed_10m (mp/h)", *rows(ISO + ",{f},3.3554", 1)],
        1,
        True,
    ),
    "Open-Meteo, Unix time": (
        [*BERLIN, "time,temperature_2m (°C),wind_speed_10m (m/s)", *rows("{unix},{c},1.50")],
        0,
        True,
    ),
    "Open-Meteo, three tables": (
        [
            *BERLIN,
            "time,temperature_2m (°C),is_day ()",
            "2026-01-16T10:15,9.9,1",
            "",
            "time,temperature_2m (°C),wind_speed_10m (km/h)",
            *rows(ISO + ",{c},5.4", 1),
            "",
            "time,temperature_2m_mean (°C),temperature_2m_max (°C),sunrise (iso8601)",
            *(f"2026-01-{day},4.0,9.0,2026-01-{day}T08:15" for day in range(15, 22)),
        ],
        1,
        True,
    ),
    "Open-Meteo, JSON": (
        [
            json.dumps(
                {"latitude": 50.0, "longitude": 8.0, "utc_offset_seconds": 3600}
                | {"timezone": "Europe/Berlin"}
                | {"hourly_units": {"temperature_2m": "°C", "wind_speed_10m": "km/h"}}
                | {
                    "hourly": {
                        "time": rows(ISO, 1),
                        "temperature_2m": AIR,
                        "wind_speed_10m": [5.4] * 30,
                    }
                }
            )
        ],
        1,
        True,
    ),
    "Meteostat, export": (
        [
            "time,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco",
            *rows("{t},{c},-1.1,81.0,0.0,,240.0,5.4,7.2,1015.0,,4.0"),
        ],
        0,
        False,
    ),
    "Meteostat, bulk": (
        [
            "year,month,day,hour,temp,temp_source,rhum,rhum_source,wspd,wspd_source",
            *rows("{t.year},{t.month},{t.day},{t.hour},{c},metar,81,isd_lite,5.4,dwd_mosmix"),
        ],
        0,
        True,
    ),
    "Meteostat, old bulk": (rows("{t:%Y-%m-%d,%H},{c},-1.1,81,,,240,5.4,,1015.0,,4"), 0, True),
    "DWD, hourly": (
        [
            "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;   F;   D;eor",
            "       1234;2026011520;    3;  -999;  -999;-999;-999;eor",
            *rows("       1234;{t:%Y%m%d%H};    3;{c:6};  81.0;   1.5; 240;eor"),
        ],
        0,
        True,
    ),
    "DWD, ten minutes": (
        [
            "STATIONS_ID;MESS_DATUM;  QN;PP_10;TT_10;TM5_10;RF_10;TD_10;FF_10;DD_10;eor",
            *rows("  1234;{t:%Y%m%d%H%M};  2; 1001.2;{c:6};  -4.0;  81.0;  -1.1;  1.5; 240;eor"),
        ],
        0,
        True,
    ),
    "DWD, portal": (
        [
            '"Produkt_Code","SDO_ID","Zeitstempel","Wert","Qualitaet_Byte","Qualitaet_Niveau"',
            *rows('"OBS_DEU_PT1H_T2M","1234","{t:%Y-%m-%dT%H:%M:%S}","{c}","1","3",'),
            *rows('"OBS_DEU_PT1H_F","1234","{t:%Y-%m-%dT%H:%M:%S}","1.5","1","3",'),
        ],
        0,
        True,
    ),
    "DWD, current reports": (
        [
            "surface observations;Parameter description;cloud_cover_total;"
            "daily_mean_of_temperature_previous_day;"
            "dry_bulb_temperature_at_2_meter_above_ground;temperature_at_5_cm_above_ground;"
            "mean_wind_speed_during last_10_min_at_10_meters_above_ground",
            "10999;Unit;%;Grad C;Grad C;Grad C;km/h",
            "Datum;Uhrzeit (UTC);Wolkenbedeckung;mittlere Temperatur (vergangener Tag);"
            "Temperatur (2m);Temperatur (5cm);Windgeschwindigkeit",
            *reversed(rows("{t:%d.%m.%y;%H:%M};88;---;{comma};-4,0;5,4")),
        ],
        0,
        True,
    ),
    "KNMI": (
        [
            "# SOURCE: ROYAL NETHERLANDS METEOROLOGICAL INSTITUTE (KNMI)",
            "# STN         LON(east)   LAT(north)  ALT(m)      NAME",
            "# 123         5.180       52.100      1.90        Town",
            "# FH        : Hourly mean wind speed (in 0.1 m/s)",
            "# T         : Temperature (in 0.1 degrees Celsius) at 1.50 m",
            "# STN,YYYYMMDD,   HH,   DD,   FH,   FF,   FX,    T, T10N,   TD,    Q,   RH,    U",
            *rows(
                "  123,{day:%Y%m%d},{hour:5},   20,   15,   20,   40,{tenths:5},     ,  -11,0,-1,81"
            ),
        ],
        0,
        True,
    ),
    "NOAA ISD": (
        [
            '"STATION","DATE","SOURCE","LATITUDE","LONGITUDE","NAME","REPORT_TYPE",'
            '"QUALITY_CONTROL","WND","CIG","TMP","DEW","SLP"',
            *sorted(rows(ISD.replace("KIND", "FM-12")) + rows(ISD.replace("KIND", "FM-15"))),
            '"12345099999","2026-01-17T02:20:00","4","50.0","8.0","TOWN, GM","FM-15","V020",'
            '"999,9,9,9999,9","22000,1,9,N","+0250,3","+9999,9","99999,9"',
        ],
        0,
        True,
    ),
    "NOAA ISD-Lite": (
        rows("{t:%Y %m %d %H}{tenths:6}   -11 10132   240    15     4 -9999 -9999"),
        0,
        True,
    ),
    "NOAA GHCN hourly": (
        [
            "Station_ID|Station_name|Year|Month|Day|Hour|Minute|Latitude|Longitude|temperature|"
            "temperature_Measurement_Code|temperature_Quality_Code|temperature_Report_Type|"
            "dew_point_temperature|wind_speed|wind_speed_Quality_Code|wind_direction",
            *rows("GMI0000XXXX|TOWN|{t:%Y|%m|%d|%H|%M}|50.0|8.0|{c}||1|FM15|-1.1|1.5|1|999"),
        ],
        0,
        True,
    ),
    "NOAA LCD, metric": (
        [
            LCD,
            *rows(LCD_START + '"FM-15","7","1017.6","-1.1","{c}","T","VRB","1.5","",""', -5),
            '"12345000001","2026-01-16T23:59:00","40.0","-75.0","TOWN, PA US","SOD","6","","","",'
            '"","","","720","1.0"',
        ],
        -5,
        False,
    ),
    "NOAA LCD, customary": (
        [LCD, *rows(LCD_START + '"FM-15","7","30.05","30","{f}","0.00","240","3.3554","",""', -5)],
        -5,
        False,
    ),
    "NOAA USCRN, five minutes": (
        rows(USCRN + " 0.0 0 0 1.4 C 0 81 0 -99.000 -9999.0 990 0 1.50 0"),
        0,
        True,
    ),
    "NOAA SURFRAD": (
        [
            " Town",
            "   40.00  105.00 100 m version 1",
            *rows(
                " {t.year} {t.day:3} {t.month:2} {t.day:2} {t.hour:2}  0  0.000 120.00"
                + "    -1.8 0" * 15
                + "{c:8} 0    81.0 0     1.5 0   240.0 0   990.0 0"
            ),
        ],
        0,
        True,
    ),
    "NOAA NDBC": (
        [
            "#YY  MM DD hh mm WDIR WSPD GST  WVHT   PRES  ATMP  WTMP  DEWP",
            "#yr  mo dy hr mn degT m/s  m/s     m    hPa  degC  degC  degC",
            *reversed(rows("{t:%Y %m %d %H %M} 240  1.5  4.0    MM 1013.2 {c:5}   8.0 999.0")),
        ],
        0,
        True,
    ),
    "EPW": ([*EPW, *rows(EPW_ROW, 1)], 1, True),
}
