BEGIN TRANSACTION;
CREATE TABLE instances (
    instance TEXT PRIMARY KEY, source TEXT, key TEXT,
    jobs INTEGER, machines INTEGER, factories INTEGER, data TEXT
);
INSERT INTO "instances" VALUES('due','due.csv','6767fde3153715b45fdce1d9',3,3,1,'{
  "format": 2,
  "name": "due",
  "times": [
    [1, 1, 1],
    [1, 2, 2],
    [3, 1, 1]
  ],
  "weights": [1],
  "due": [4, 6, 5],
  "job_names": ["A", "B", "C"],
  "machine_names": ["Cut", "Bake", "Pack"]
}
');
CREATE TABLE methods (method TEXT PRIMARY KEY, definition TEXT);
INSERT INTO "methods" VALUES('neh','{"order": "lpt"}');
INSERT INTO "methods" VALUES('exact','{"memory_limit": 2048, "order": "lpt", "start": "search"}');
CREATE TABLE published (key TEXT PRIMARY KEY, value, source TEXT);
CREATE TABLE reference (key TEXT PRIMARY KEY, status TEXT, value, lower_bound, schedule TEXT, seconds REAL NOT NULL DEFAULT 0);
INSERT INTO "reference" VALUES('6767fde3153715b45fdce1d9','optimal',8,8,'1 2 3',10.0);
CREATE TABLE runs (
    instance TEXT, method TEXT, seed INTEGER, status TEXT, value, lower_bound, schedule TEXT,
    seconds REAL, iterations INTEGER, stopped_by TEXT, parameters TEXT, versions TEXT, error TEXT,
    PRIMARY KEY (instance, method, seed)
);
INSERT INTO "runs" VALUES('due','neh',0,'optimal',8,8,'2 3 1',4.85685900002863490954e-03,0,'done','{"time_limit": null, "order": "lpt"}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36"}',NULL);
INSERT INTO "runs" VALUES('due','exact',0,'optimal',8,8,'1 2 3',1.81542149998676904942e-02,0,'bound','{"time_limit": 60.0, "order": "lpt", "start": "search", "memory_limit": 2048}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36"}',NULL);
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT);
INSERT INTO "settings" VALUES('objective','"cost"');
INSERT INTO "settings" VALUES('min_jobs','1');
INSERT INTO "settings" VALUES('deadline','null');
INSERT INTO "settings" VALUES('time_limit','null');
INSERT INTO "settings" VALUES('time_factor','null');
INSERT INTO "settings" VALUES('iterations','null');
INSERT INTO "settings" VALUES('threads','1');
INSERT INTO "settings" VALUES('late_cost','null');
INSERT INTO "settings" VALUES('on_time','null');
INSERT INTO "settings" VALUES('dfsp','"0.1.0"');
COMMIT;
PRAGMA user_version = 2;
