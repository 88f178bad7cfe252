BEGIN TRANSACTION;
CREATE TABLE instances (
    instance TEXT PRIMARY KEY, source TEXT, key TEXT,
    jobs INTEGER, machines INTEGER, factories INTEGER, data TEXT
);
INSERT INTO "instances" VALUES('thesis-3.1','thesis-3.1','e6a7d6336c38d8f376f53acc',5,3,2,'{
  "format": 1,
  "name": "thesis-3.1",
  "times": [
    [5, 2, 1],
    [1, 4, 4],
    [4, 5, 3],
    [3, 2, 2],
    [3, 3, 4]
  ],
  "weights": [3, 2]
}
');
CREATE TABLE methods (method TEXT PRIMARY KEY, definition TEXT);
INSERT INTO "methods" VALUES('ig','{"destroy": 1, "iterations": 100, "order": "lpt", "patience": 10, "start": "neh2", "target": null}');
INSERT INTO "methods" VALUES('ea','{"iterations": 200, "mutation_rate": 0.5, "order": "lpt", "patience": null, "population": 50, "replace_rate": 0.2, "start": "neh2", "target": null}');
INSERT INTO "methods" VALUES('neh','{"order": "lpt"}');
CREATE TABLE published (key TEXT PRIMARY KEY, value, source TEXT);
CREATE TABLE reference (key TEXT PRIMARY KEY, status TEXT, value, lower_bound, schedule TEXT, seconds REAL NOT NULL DEFAULT 0);
INSERT INTO "reference" VALUES('e6a7d6336c38d8f376f53acc','optimal',55,55,'4; 2 5 3 1',10.0);
CREATE TABLE runs (
    instance TEXT, method TEXT, seed INTEGER, status TEXT, value, lower_bound, schedule TEXT,
    seconds REAL, iterations INTEGER, stopped_by TEXT, parameters TEXT, versions TEXT, error TEXT,
    PRIMARY KEY (instance, method, seed)
);
INSERT INTO "runs" VALUES('thesis-3.1','ig',0,'feasible',64,55,'5; 2 3 1 4',2.54663099985918961465e-03,10,'patience','{"time_limit": 0.25, "order": "lpt", "iterations": 100, "patience": 10, "target": null, "start": "neh2", "destroy": 1}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36"}',NULL);
INSERT INTO "runs" VALUES('thesis-3.1','ea',0,'optimal',55,55,'4; 2 5 3 1',1.50006329999996523838e-02,200,'iterations','{"time_limit": 0.25, "order": "lpt", "iterations": 200, "patience": null, "target": null, "population": 50, "replace_rate": 0.2, "mutation_rate": 0.5, "start": "neh2"}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36"}',NULL);
INSERT INTO "runs" VALUES('thesis-3.1','neh',0,'optimal',55,55,'4; 2 5 3 1',6.4474699979655269999e-04,0,'done','{"time_limit": 0.25, "order": "lpt"}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36"}',NULL);
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT);
INSERT INTO "settings" VALUES('objective','"cost"');
INSERT INTO "settings" VALUES('min_jobs','1');
INSERT INTO "settings" VALUES('deadline','null');
INSERT INTO "settings" VALUES('time_limit','0.25');
INSERT INTO "settings" VALUES('time_factor','null');
INSERT INTO "settings" VALUES('iterations','null');
INSERT INTO "settings" VALUES('threads','1');
INSERT INTO "settings" VALUES('late_cost','null');
INSERT INTO "settings" VALUES('on_time','null');
INSERT INTO "settings" VALUES('dfsp','"0.1.0"');
COMMIT;
PRAGMA user_version = 2;
