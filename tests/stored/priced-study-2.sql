BEGIN TRANSACTION;
CREATE TABLE instances (
    instance TEXT PRIMARY KEY, source TEXT, key TEXT,
    jobs INTEGER, machines INTEGER, factories INTEGER, data TEXT
);
INSERT INTO "instances" VALUES('kilns','replanned-instance-3.json','24f1e6c743c7bb3fd19e4964',4,2,2,'{
  "format": 3,
  "name": "kilns",
  "times": [
    [2, 3],
    [3, 3],
    [1, 2],
    [2, 2]
  ],
  "weights": [2, 3],
  "no_idle": [false, true],
  "start_date": "2026-03-02 06:00",
  "unit": "hours",
  "due": [9, 14, 20, 22],
  "power": [1, 10],
  "standby_power": [1, 0],
  "families": ["blue", "red", "blue", "red"],
  "family_names": ["red", "blue"],
  "setups": [
    [
      [0, 1],
      [2, 0]
    ],
    [
      [0, 0],
      [0, 0]
    ]
  ],
  "tariffs": [
    [
      [0, 0.3],
      [6, 0.2],
      [12, 0.1],
      [13, null]
    ],
    [
      [0, 0.3],
      [6, 0.2],
      [12, 0.1],
      [13, null]
    ]
  ],
  "job_names": ["B", "C", "D", "E"],
  "machine_names": ["Press", "Kiln"],
  "factory_names": ["North", "South"]
}
');
CREATE TABLE methods (method TEXT PRIMARY KEY, definition TEXT);
INSERT INTO "methods" VALUES('neh','{"order": "lpt"}');
CREATE TABLE published (key TEXT PRIMARY KEY, value, source TEXT);
CREATE TABLE reference (key TEXT PRIMARY KEY, status TEXT, value, lower_bound, schedule TEXT, seconds REAL NOT NULL DEFAULT 0);
INSERT INTO "reference" VALUES('24f1e6c743c7bb3fd19e4964','optimal',59.5,59.5,'1 4 2; 3',10.0);
CREATE TABLE runs (
    instance TEXT, method TEXT, seed INTEGER, status TEXT, value, lower_bound, schedule TEXT,
    seconds REAL, iterations INTEGER, stopped_by TEXT, parameters TEXT, versions TEXT, error TEXT,
    PRIMARY KEY (instance, method, seed)
);
INSERT INTO "runs" VALUES('kilns','neh',0,'feasible',61.6,39.8,'2 1 3; 4',1.08685320001313812099e-02,0,'done','{"time_limit": null, "order": "edd"}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36"}',NULL);
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT);
INSERT INTO "settings" VALUES('objective','"cost"');
INSERT INTO "settings" VALUES('min_jobs','1');
INSERT INTO "settings" VALUES('deadline','null');
INSERT INTO "settings" VALUES('time_limit','null');
INSERT INTO "settings" VALUES('time_factor','null');
INSERT INTO "settings" VALUES('iterations','null');
INSERT INTO "settings" VALUES('threads','1');
INSERT INTO "settings" VALUES('late_cost','2');
INSERT INTO "settings" VALUES('on_time','null');
INSERT INTO "settings" VALUES('dfsp','"0.1.0"');
COMMIT;
PRAGMA user_version = 2;
