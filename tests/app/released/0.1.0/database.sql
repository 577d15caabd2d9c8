BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE files (
	id TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	body TEXT NOT NULL, 
	created_s DOUBLE NOT NULL, 
	CONSTRAINT pk_files PRIMARY KEY (id)
);
INSERT INTO "files" VALUES('26ad7e08d9d4c95988e6c9c9','forcing','{"provides": ["currents"], "bbox": [113.5, 21.5, 114.5, 22.5], "start": "2019-01-07T19:30:00Z", "end": "2019-01-07T23:30:00Z", "max_speed_m_s": {"currents": 0.1}, "variables": {"current_east": "uo", "current_north": "vo"}, "mapping": {}, "assumptions": []}',1.79773930208352613452e+09);
CREATE TABLE forecasts (
	incident TEXT NOT NULL, 
	revision BIGINT NOT NULL, 
	time_s DOUBLE NOT NULL, 
	issued_s DOUBLE NOT NULL, 
	recorded_s DOUBLE NOT NULL, 
	step BIGINT NOT NULL, 
	body TEXT NOT NULL, 
	bound TEXT, 
	CONSTRAINT pk_forecasts PRIMARY KEY (incident, revision, time_s), 
	CONSTRAINT fk_forecasts_incident FOREIGN KEY(incident) REFERENCES incidents (id) ON DELETE CASCADE
);
INSERT INTO "forecasts" VALUES('f903585060a6',6,1546893000.0,1546893000.0,1.79773930809005308148e+09,1718770,'{"revision":6,"issued":"2019-01-07T20:30:00Z","time":"2019-01-07T20:30:00Z","centroid":{"lon":114.12591260857039,"lat":22.141842783553},"budget_m3":{"released":18.2544316562,"surface":15.7312072893,"submerged":0.0,"stranded":0.0,"outside":0.0,"evaporated":1.5406891692380738,"dispersed":0.0,"recovered":0.9825351977326015},"warnings":["200 particles are too few to sample turbulence to 5 %, which takes 1055. Use 3000 or more.","Recovery ''skimmer'' states 1 m³, but the model had only 0.9825 m³ on the surface there. The rest is still in the forecast."]}','{"type":"Polygon","coordinates":[[[114.121932,22.13429],[114.122677,22.133779],[114.123015,22.133613],[114.123422,22.133521],[114.124353,22.133505],[114.125285,22.133417],[114.125657,22.133513],[114.125843,22.133646],[114.127196,22.135322],[114.128008,22.136818],[114.128306,22.137245],[114.128743,22.137672],[114.130313,22.138818],[114.130685,22.139255],[114.130986,22.139809],[114.131616,22.141835],[114.132073,22.143014],[114.132406,22.144296],[114.132874,22.145364],[114.132941,22.145791],[114.132871,22.146005],[114.132361,22.14661],[114.131958,22.147287],[114.130761,22.148996],[114.130127,22.149572],[114.129568,22.149844],[114.129009,22.149969],[114.12845,22.149951],[114.127892,22.149799],[114.126951,22.149423],[114.125657,22.149116],[114.125285,22.148901],[114.124388,22.148141],[114.123422,22.147565],[114.122864,22.146914],[114.122136,22.145364],[114.121327,22.144082],[114.120808,22.143441],[114.119688,22.142373],[114.119352,22.141945],[114.119123,22.141518],[114.118933,22.140877],[114.118564,22.138527],[114.118825,22.137245],[114.118867,22.136177],[114.118993,22.135749],[114.119339,22.135322],[114.119976,22.134895],[114.120629,22.13463],[114.12156,22.134425],[114.121932,22.13429]]]}');
CREATE TABLE incidents (
	id TEXT NOT NULL, 
	body TEXT NOT NULL, 
	status TEXT NOT NULL, 
	reason TEXT, 
	clock_s DOUBLE NOT NULL, 
	revision BIGINT NOT NULL, 
	"plan" TEXT, 
	created_s DOUBLE NOT NULL, 
	CONSTRAINT pk_incidents PRIMARY KEY (id)
);
INSERT INTO "incidents" VALUES('f903585060a6','{"name":"Frozen 南丫","bbox":[113.9,22.0,114.3,22.3],"grid":{"nx":24,"ny":18},"releases":[{"geometry":{"type":"Point","coordinates":[114.13,22.15]},"start":"2019-01-07T19:30:00Z","volume_m3":10.0,"oil":{"density_kg_m3":985.0,"name":"heavy_fuel_oil","viscosity_cst":10000.0,"max_water_content":0.3,"terminal_thickness_um":10.0,"distillation":[[0.0,160.0],[0.1,260.0],[0.3,390.0],[0.5,490.0],[0.7,590.0],[1.0,760.0]]}},{"geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"start":"2019-01-07T19:30:00Z","end":"2019-01-07T20:30:00Z","volume_m3":10.0,"oil":{"density_kg_m3":903.2636677316293,"api_gravity":25.0},"rates":[2.0,1.0]}],"recoveries":[{"id":"skimmer","geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"start":"2019-01-07T20:00:00Z","volume_m3":1.0}],"currents":{"forcing":["26ad7e08d9d4c95988e6c9c9"],"includes":["ekman"]},"wind":{"speed_kn":2.0,"from_deg":270.0},"clock":"manual","step_s":900.0,"horizon_h":2.0,"particles":200,"members":4,"seed":1,"physics":{"water_temperature_c":22.0},"uncertainty":{"volume_factor":{"sigma":0.3}},"guidance":{"separation_m":200.0}}','paused',NULL,1546893000.0,7,'{"issued_s":1546893000.0,"strategy":"guided","routes":[{"platform":"uav","status":"measuring","reason":"Measuring to improve the oil forecast. The route starts from its last report, which is 30 min old.","start":[114.13,22.15],"start_s":1546893000.0,"waypoints":[{"lon":114.13089499940588,"lat":22.144777762104543,"time_s":1546893900.0,"reason":"The current and wind here bear on where the oil will go.","gain":0.4508160501718521,"measure":true,"hold_s":869.0542898178101,"towards":null},{"lon":114.12709188389795,"lat":22.146288627272792,"time_s":1546894800.0,"reason":"The current and wind here bear on where the oil will go.","gain":0.14998675137758255,"measure":true,"hold_s":877.568320274353,"towards":null},{"lon":114.12049457530509,"lat":22.133643642306307,"time_s":1546895700.0,"reason":"The oil''s thickness here shows where the slick and its edges are.","gain":0.10308470949530602,"measure":true,"hold_s":817.8046824932098,"towards":null},{"lon":114.11838841147778,"lat":22.138177099270973,"time_s":1546896600.0,"reason":"The oil''s thickness here shows where the slick and its edges are.","gain":0.052553148940205574,"measure":true,"hold_s":871.115638256073,"towards":null}]}]}',1.79773930214112281802e+09);
CREATE TABLE measurements (
	seq INTEGER NOT NULL, 
	incident TEXT NOT NULL, 
	platform TEXT NOT NULL, 
	id TEXT NOT NULL, 
	body TEXT NOT NULL, 
	received_s DOUBLE NOT NULL, 
	withdrawn_s DOUBLE, 
	CONSTRAINT pk_measurements PRIMARY KEY (seq), 
	CONSTRAINT uq_measurements_incident_platform_id UNIQUE (incident, platform, id), 
	CONSTRAINT fk_measurements_incident FOREIGN KEY(incident) REFERENCES incidents (id) ON DELETE CASCADE
);
INSERT INTO "measurements" VALUES(1,'f903585060a6','uav','0','{"id":"0","platform":"uav","time":"2019-01-07T19:30:00Z","lon":114.13,"lat":22.15,"current":{"east_m_s":-0.1,"north_m_s":-0.2},"wind":{"east_m_s":0.5,"north_m_s":0.0,"sigma_m_s":0.5,"height_m":4.0},"waves":{"height_m":0.2,"period_s":3.0,"from_deg":90.0},"oil":{"bonn_code":2,"radius_m":300.0}}',1.79773930392183685302e+09,NULL);
INSERT INTO "measurements" VALUES(2,'f903585060a6','uav','1','{"id":"1","platform":"uav","time":"2019-01-07T19:45:00Z","lon":114.13,"lat":22.15,"current":{"east_m_s":-0.1,"north_m_s":-0.2},"wind":{"east_m_s":0.5,"north_m_s":0.0,"sigma_m_s":0.5,"height_m":4.0},"waves":{"height_m":0.2,"period_s":3.0,"from_deg":90.0},"oil":{"bonn_code":2,"radius_m":300.0}}',1.79773930392189049717e+09,1.79773930396898341181e+09);
INSERT INTO "measurements" VALUES(3,'f903585060a6','uav','2','{"id":"2","platform":"uav","time":"2019-01-07T20:00:00Z","lon":114.13,"lat":22.15,"current":{"east_m_s":-0.1,"north_m_s":-0.2},"wind":{"east_m_s":0.5,"north_m_s":0.0,"sigma_m_s":0.5,"height_m":4.0},"waves":{"height_m":0.2,"period_s":3.0,"from_deg":90.0},"oil":{"bonn_code":2,"radius_m":300.0}}',1.79773930392192220683e+09,NULL);
CREATE TABLE records (
	incident TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	id TEXT NOT NULL, 
	body TEXT NOT NULL, 
	created_s DOUBLE NOT NULL, 
	CONSTRAINT pk_records PRIMARY KEY (incident, kind, id), 
	CONSTRAINT fk_records_incident FOREIGN KEY(incident) REFERENCES incidents (id) ON DELETE CASCADE
);
INSERT INTO "records" VALUES('f903585060a6','platform','uav','{"id":"uav","kind":"uav","lon":114.13,"lat":22.15,"max_speed_m_s":20.0,"base":{"lon":114.13,"lat":22.15},"launched":"2019-01-07T19:30:00Z","endurance_h":5.0}',1.79773930381116127971e+09);
INSERT INTO "records" VALUES('f903585060a6','platform','drifter','{"id":"drifter","kind":"drifter","lon":114.13,"lat":22.15,"launched":"2019-01-07T19:30:00Z","windage":0.01,"depth_m":1.0}',1.79773930384759187696e+09);
INSERT INTO "records" VALUES('f903585060a6','slick','s','{"id":"s","time":"2019-01-07T20:30:00Z","geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"surveyed":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"bonn_code":3}',1.79773930488759064679e+09);
INSERT INTO "records" VALUES('f903585060a6','zone','z','{"id":"z","geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"kinds":["usv"]}',1.79773930521104860309e+09);
INSERT INTO "records" VALUES('f903585060a6','site','farm','{"geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"id":"farm","name":"Farm","alert_probability":0.2}',1.79773930531171584126e+09);
INSERT INTO "records" VALUES('f903585060a6','reference','other','{"id":"other","name":"Other","outlines":[{"time":"2019-01-07T20:30:00Z","geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]}}]}',1.79773930727976679797e+09);
CREATE TABLE tokens (
	id TEXT NOT NULL, 
	hash TEXT NOT NULL, 
	role TEXT NOT NULL, 
	name TEXT NOT NULL, 
	incident TEXT, 
	platform TEXT, 
	created_s DOUBLE NOT NULL, 
	CONSTRAINT pk_tokens PRIMARY KEY (id), 
	CONSTRAINT uq_tokens_hash UNIQUE (hash), 
	CONSTRAINT fk_tokens_incident FOREIGN KEY(incident) REFERENCES incidents (id) ON DELETE CASCADE
);
INSERT INTO "tokens" VALUES('c2c49179a065','d29cbe9bfa237f8aaed493cdb217b3c14fbd6c8c1ab0e7a4654c1f35fe21ca29','platform','uav','f903585060a6','uav',1.79773930382912826538e+09);
INSERT INTO "tokens" VALUES('5f0dbfc397a4','45a58701c0bac07485a6397f6f9b89e72f7528623b3d101f7ea9754ccffde3e5','platform','drifter','f903585060a6','drifter',1.79773930389150357242e+09);
CREATE INDEX ix_measurements_incident_seq ON measurements (incident, seq);
CREATE INDEX ix_forecasts_incident_step_revision ON forecasts (incident, step, revision);
COMMIT;