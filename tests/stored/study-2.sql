BEGIN TRANSACTION;
CREATE TABLE instances (
    instance TEXT PRIMARY KEY, source TEXT, key TEXT,
    jobs INTEGER, machines INTEGER, factories INTEGER, data TEXT
);
INSERT INTO "instances" VALUES('stored','instance-2.json','57bf822d787f6937550407ee',4,3,2,'{
  "format": 2,
  "name": "stored",
  "times": [
    [
      ["2:00:00", "4:00:00", "1:30:00"],
      ["1:00:00", "3:00:00", "2:00:00"],
      ["3:00:00", "2:00:00", "1:00:00"],
      ["2:00:00", "2:00:00", "2:00:00"]
    ],
    [
      ["2:30:00", "3:00:00", "1:00:00"],
      null,
      ["2:00:00", "2:00:00", "0:35:00"],
      ["1:00:00", "4:00:00", "2:00:00"]
    ]
  ],
  "weights": [40, 28.5],
  "no_idle": [false, true, false],
  "start_date": "2026-03-02 06:00",
  "unit": "hours",
  "release": [0, 2, 0, 1],
  "due": [9, null, 6, 8.5],
  "priorities": [1, 1, 3, 2],
  "power": [10, 80, 2],
  "prices": [0.14, 0.2],
  "job_costs": [
    [5, 0],
    [0, 0],
    [0, 12],
    [3, 4]
  ],
  "families": ["White", "Black", "White", "Black"],
  "family_names": ["White", "Black"],
  "setups": [
    [
      [0, 1],
      [2, 0]
    ],
    [
      [0, 0.5],
      [1, 0]
    ],
    [
      [0, 0],
      [0, 0]
    ]
  ],
  "job_names": ["Door", "Hood", "Roof", "Seat"],
  "machine_names": ["Press", "Kiln", "Pack"],
  "factory_names": ["North", "South"]
}
');
CREATE TABLE methods (method TEXT PRIMARY KEY, definition TEXT);
INSERT INTO "methods" VALUES('neh','{"order": "lpt"}');
INSERT INTO "methods" VALUES('exact','{"memory_limit": 2048, "order": "lpt", "start": "search"}');
CREATE TABLE published (key TEXT PRIMARY KEY, value, source TEXT);
CREATE TABLE reference (key TEXT PRIMARY KEY, status TEXT, value, lower_bound, schedule TEXT, seconds REAL NOT NULL DEFAULT 0);
INSERT INTO "reference" VALUES('57bf822d787f6937550407ee','optimal',8.08203333333333375811e+02,8.08203333333333375811e+02,'4 2; 3 1',10.0);
CREATE TABLE runs (
    instance TEXT, method TEXT, seed INTEGER, status TEXT, value, lower_bound, schedule TEXT,
    seconds REAL, iterations INTEGER, stopped_by TEXT, parameters TEXT, versions TEXT, error TEXT,
    PRIMARY KEY (instance, method, seed)
);
INSERT INTO "runs" VALUES('stored','neh',0,'feasible',960.14,5.84053333333333284842e+02,'3 2; 4 1',2.20904700000801312853e-03,0,'done','{"time_limit": null, "order": "edd"}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux-6.18.44-fc-v3296-x86_64-with-glibc2.36"}',NULL);
INSERT INTO "runs" VALUES('stored','exact',0,'optimal',8.08203333333333375811e+02,8.08203333333333375811e+02,'4 2; 3 1',7.3315060000140874763e-03,5,'bound','{"time_limit": 60.0, "order": "edd", "start": "search", "memory_limit": 2048}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux-6.18.44-fc-v3296-x86_64-with-glibc2.36"}',NULL);
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT);
INSERT INTO "settings" VALUES('objective','"cost"');
INSERT INTO "settings" VALUES('min_jobs','1');
INSERT INTO "settings" VALUES('deadline','null');
INSERT INTO "settings" VALUES('time_limit','null');
INSERT INTO "settings" VALUES('time_factor','null');
INSERT INTO "settings" VALUES('iterations','null');
INSERT INTO "settings" VALUES('threads','1');
INSERT INTO "settings" VALUES('late_cost','20');
INSERT INTO "settings" VALUES('on_time','null');
INSERT INTO "settings" VALUES('dfsp','"0.1.0"');
COMMIT;
PRAGMA user_version = 2;
