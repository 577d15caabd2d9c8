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
INSERT INTO "files" VALUES('26ad7e08d9d4c95988e6c9c9','forcing','{"provides": ["currents"], "bbox": [113.5, 21.5, 114.5, 22.5], "start": "2019-01-07T19:30:00Z", "end": "2019-01-07T23:30:00Z", "max_speed_m_s": {"currents": 0.1}, "variables": {"current_east": "uo", "current_north": "vo"}, "mapping": {}, "assumptions": []}',1.79773579640614843372e+09);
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
INSERT INTO "forecasts" VALUES('1237826be130',6,1546893000.0,1546893000.0,1.79773580288761210439e+09,1718770,'{"revision":6,"issued":"2019-01-07T20:30:00Z","time":"2019-01-07T20:30:00Z","centroid":{"lon":114.12591774627435,"lat":22.141943327058545},"budget_m3":{"released":18.2441249523,"surface":15.7223184365,"submerged":0.0,"stranded":0.0,"outside":0.0,"evaporated":1.5398260709989613,"dispersed":0.0,"recovered":0.9819804448067752},"warnings":["200 particles are too few to sample turbulence to 5 %, which takes 1055. Use 3000 or more.","Recovery ''skimmer'' states 1 m³, but the model had only 0.982 m³ on the surface there. The rest is still in the forecast."]}','{"type":"Polygon","coordinates":[[[114.123862,22.133455],[114.124017,22.133343],[114.124319,22.133255],[114.124809,22.133295],[114.125165,22.133455],[114.126761,22.134857],[114.126919,22.135057],[114.126988,22.135257],[114.126898,22.135858],[114.12694,22.136058],[114.12748,22.13726],[114.12766,22.137553],[114.127956,22.13786],[114.128752,22.138461],[114.130352,22.13946],[114.13075,22.139863],[114.130984,22.140263],[114.131076,22.140663],[114.131081,22.142666],[114.131294,22.143867],[114.131218,22.145068],[114.131302,22.145532],[114.131781,22.14687],[114.131885,22.147471],[114.13182,22.148272],[114.131698,22.148872],[114.131461,22.149224],[114.131144,22.1494],[114.130669,22.149547],[114.130194,22.149619],[114.128452,22.149548],[114.127818,22.149285],[114.126076,22.148198],[114.124017,22.146229],[114.1237,22.145761],[114.12234,22.143266],[114.12184,22.142666],[114.120532,22.141388],[114.120144,22.140864],[114.119936,22.140463],[114.119796,22.140063],[114.119574,22.139062],[114.11906,22.13786],[114.119031,22.13766],[114.119107,22.137498],[114.119582,22.137251],[114.119815,22.137059],[114.11991,22.136859],[114.120045,22.136258],[114.120216,22.13614],[114.120374,22.136136],[114.121008,22.13631],[114.121199,22.136258],[114.121289,22.136058],[114.121245,22.135257],[114.121321,22.135057],[114.121483,22.134959],[114.121641,22.134943],[114.121958,22.135034],[114.12275,22.135524],[114.123066,22.135662],[114.123383,22.135712],[114.123542,22.135681],[114.1237,22.135584],[114.123858,22.135369],[114.123946,22.135057],[114.123909,22.134657],[114.123751,22.134056],[114.12376,22.133655],[114.123862,22.133455]]]}');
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
INSERT INTO "incidents" VALUES('1237826be130','{"name":"Frozen 南丫","bbox":[113.9,22.0,114.3,22.3],"grid":{"nx":24,"ny":18},"releases":[{"geometry":{"type":"Point","coordinates":[114.13,22.15]},"start":"2019-01-07T19:30:00Z","volume_m3":10.0,"oil":{"density_kg_m3":985.0,"name":"heavy_fuel_oil","viscosity_cst":10000.0,"max_water_content":0.3,"terminal_thickness_um":10.0,"distillation":[[0.0,160.0],[0.1,260.0],[0.3,390.0],[0.5,490.0],[0.7,590.0],[1.0,760.0]]}},{"geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"start":"2019-01-07T19:30:00Z","end":"2019-01-07T20:30:00Z","volume_m3":10.0,"oil":{"density_kg_m3":903.2636677316293,"api_gravity":25.0},"rates":[2.0,1.0]}],"recoveries":[{"id":"skimmer","geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"start":"2019-01-07T20:00:00Z","volume_m3":1.0}],"currents":{"forcing":["26ad7e08d9d4c95988e6c9c9"],"includes":["ekman"]},"wind":{"speed_kn":2.0,"from_deg":270.0},"clock":"manual","step_s":900.0,"horizon_h":2.0,"particles":200,"members":4,"seed":1,"physics":{"water_temperature_c":22.0},"uncertainty":{"volume_factor":{"sigma":0.3}},"guidance":{"separation_m":200.0}}','paused',NULL,1546893000.0,7,'{"issued_s":1546893000.0,"strategy":"guided","routes":[{"platform":"uav","status":"measuring","reason":"Measuring to improve the oil forecast. The route starts from its last report, which is 30 min old.","start":[114.13,22.15],"start_s":1546893000.0,"waypoints":[{"lon":114.1324274465614,"lat":22.14610577472628,"time_s":1546893900.0,"reason":"The current and wind here bear on where the oil will go.","gain":0.4942720979452133,"measure":true,"hold_s":873.6834824085236,"towards":null},{"lon":114.12814323311693,"lat":22.146286990554653,"time_s":1546894800.0,"reason":"The oil''s thickness here shows where the slick and its edges are.","gain":0.20822113007307053,"measure":true,"hold_s":876.7527148723602,"towards":null},{"lon":114.12734908060008,"lat":22.134628380255723,"time_s":1546895700.0,"reason":"The oil''s thickness here shows where the slick and its edges are.","gain":0.09907354786992073,"measure":true,"hold_s":831.6309630870819,"towards":null},{"lon":114.11714308207269,"lat":22.13254295952757,"time_s":1546896600.0,"reason":"The oil''s thickness here shows where the slick and its edges are.","gain":0.06690521072596312,"measure":true,"hold_s":843.3417348861694,"towards":null}]}]}',1.79773579652096033099e+09);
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
INSERT INTO "measurements" VALUES(1,'1237826be130','uav','0','{"id":"0","platform":"uav","time":"2019-01-07T19:30:00Z","lon":114.13,"lat":22.15,"current":{"east_m_s":-0.1,"north_m_s":-0.2},"wind":{"east_m_s":0.5,"north_m_s":0.0,"sigma_m_s":0.5,"height_m":4.0},"waves":{"height_m":0.2,"period_s":3.0,"from_deg":90.0},"oil":{"bonn_code":2,"radius_m":300.0}}',1.79773579896084690094e+09,NULL);
INSERT INTO "measurements" VALUES(2,'1237826be130','uav','1','{"id":"1","platform":"uav","time":"2019-01-07T19:45:00Z","lon":114.13,"lat":22.15,"current":{"east_m_s":-0.1,"north_m_s":-0.2},"wind":{"east_m_s":0.5,"north_m_s":0.0,"sigma_m_s":0.5,"height_m":4.0},"waves":{"height_m":0.2,"period_s":3.0,"from_deg":90.0},"oil":{"bonn_code":2,"radius_m":300.0}}',1.79773579896089959143e+09,1.79773579900936317441e+09);
INSERT INTO "measurements" VALUES(3,'1237826be130','uav','2','{"id":"2","platform":"uav","time":"2019-01-07T20:00:00Z","lon":114.13,"lat":22.15,"current":{"east_m_s":-0.1,"north_m_s":-0.2},"wind":{"east_m_s":0.5,"north_m_s":0.0,"sigma_m_s":0.5,"height_m":4.0},"waves":{"height_m":0.2,"period_s":3.0,"from_deg":90.0},"oil":{"bonn_code":2,"radius_m":300.0}}',1.79773579896092796327e+09,NULL);
CREATE TABLE records (
	incident TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	id TEXT NOT NULL, 
	body TEXT NOT NULL, 
	created_s DOUBLE NOT NULL, 
	CONSTRAINT pk_records PRIMARY KEY (incident, kind, id), 
	CONSTRAINT fk_records_incident FOREIGN KEY(incident) REFERENCES incidents (id) ON DELETE CASCADE
);
INSERT INTO "records" VALUES('1237826be130','platform','uav','{"id":"uav","kind":"uav","lon":114.13,"lat":22.15,"max_speed_m_s":20.0,"base":{"lon":114.13,"lat":22.15},"launched":"2019-01-07T19:30:00Z","endurance_h":5.0}',1.79773579875746130946e+09);
INSERT INTO "records" VALUES('1237826be130','platform','drifter','{"id":"drifter","kind":"drifter","lon":114.13,"lat":22.15,"launched":"2019-01-07T19:30:00Z","windage":0.01,"depth_m":1.0}',1.79773579887745976442e+09);
INSERT INTO "records" VALUES('1237826be130','slick','s','{"id":"s","time":"2019-01-07T20:30:00Z","geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"surveyed":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"bonn_code":3}',1.79773579963760137554e+09);
INSERT INTO "records" VALUES('1237826be130','zone','z','{"id":"z","geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"kinds":["usv"]}',1.79773580018369340902e+09);
INSERT INTO "records" VALUES('1237826be130','site','farm','{"geometry":{"type":"Polygon","coordinates":[[[114.12,22.14],[114.13,22.14],[114.13,22.15],[114.12,22.14]]]},"id":"farm","name":"Farm","alert_probability":0.2}',1.79773580023262786868e+09);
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
INSERT INTO "tokens" VALUES('d7d71df7bd1e','d29cbe9bfa237f8aaed493cdb217b3c14fbd6c8c1ab0e7a4654c1f35fe21ca29','platform','uav','1237826be130','uav',1.79773579883186221126e+09);
INSERT INTO "tokens" VALUES('cd3b2f74655c','d1370e2358a9741eb0f928f8d2a5abb62738d064d3764831d9de969391cdc7fc','platform','drifter','1237826be130','drifter',1.7977357988996882439e+09);
CREATE INDEX ix_measurements_incident_seq ON measurements (incident, seq);
CREATE INDEX ix_forecasts_incident_step_revision ON forecasts (incident, step, revision);
COMMIT;