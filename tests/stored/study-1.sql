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
INSERT INTO "instances" VALUES('thesis-4.1','thesis-4.1','1220361266998815a80539db',5,2,2,'{
  "format": 1,
  "name": "thesis-4.1",
  "times": [
    [5, 8],
    [10, 4],
    [4, 5],
    [3, 2],
    [6, 7]
  ],
  "weights": [3, 2]
}
');
CREATE TABLE methods (method TEXT PRIMARY KEY, definition TEXT);
INSERT INTO "methods" VALUES('r1','{"order": "lpt"}');
INSERT INTO "methods" VALUES('neh2','{"order": "lpt"}');
CREATE TABLE reference (key TEXT PRIMARY KEY, status TEXT, value, lower_bound, schedule TEXT);
INSERT INTO "reference" VALUES('e6a7d6336c38d8f376f53acc','optimal',55,55,'4; 2 5 3 1');
INSERT INTO "reference" VALUES('1220361266998815a80539db','optimal',73,73,'4; 3 5 1 2');
CREATE TABLE runs (
    instance TEXT, method TEXT, seed INTEGER, status TEXT, value, lower_bound, schedule TEXT,
    seconds REAL, iterations INTEGER, stopped_by TEXT, parameters TEXT, versions TEXT, error TEXT,
    PRIMARY KEY (instance, method, seed)
);
INSERT INTO "runs" VALUES('thesis-3.1','r1',0,'feasible',70,55,'3; 5 2 1 4',1.21181899976363638415e-03,0,'done','{"time_limit": null, "order": "lpt"}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux"}',NULL);
INSERT INTO "runs" VALUES('thesis-3.1','neh2',0,'feasible',64,55,'5; 2 3 1 4',3.5803549999400274828e-03,0,'done','{"time_limit": null, "order": "lpt"}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux"}',NULL);
INSERT INTO "runs" VALUES('thesis-4.1','r1',0,'feasible',98,73,'2 4; 1 5 3',1.58764299976610345765e-03,0,'done','{"time_limit": null, "order": "lpt"}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux"}',NULL);
INSERT INTO "runs" VALUES('thesis-4.1','neh2',0,'feasible',93,73,'1 4; 3 5 2',1.18190299963316647335e-03,0,'done','{"time_limit": null, "order": "lpt"}','{"dfsp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "pyomo": "6.11.0", "highspy": "1.16.1", "python": "3.11.7", "platform": "Linux"}',NULL);
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT);
INSERT INTO "settings" VALUES('objective','"cost"');
INSERT INTO "settings" VALUES('min_jobs','1');
INSERT INTO "settings" VALUES('deadline','null');
INSERT INTO "settings" VALUES('time_limit','null');
INSERT INTO "settings" VALUES('time_factor','null');
INSERT INTO "settings" VALUES('iterations','null');
INSERT INTO "settings" VALUES('threads','1');
INSERT INTO "settings" VALUES('dfsp','"0.1.0"');
COMMIT;
PRAGMA user_version = 1;
