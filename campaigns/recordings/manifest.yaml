# The recordings that T.7.3 and T.8 replay, and where `navrvm fetch-data` finds each file.
# A manifest.yaml in the data folder adds to this one: see docs/recordings.md.
format: 1

recordings:
  - id: geonet
    scenario: T.8.1
    credit: GSI Japan, GEONET stations 3040 and 0759
    local: geonet/30400920.05o
    remote: geonet/07590920.05o
    ephemerides: [geonet/07590920.05n]
    settling: 5 min
    # The file header's position, with no survey behind it.
    position_ecef: [-3978242.4348 m, 3382841.1715 m, 3649902.7667 m]
    position_accuracy: 1 m
    # RTKLIB's dual-frequency fix of these same data.
    baseline_enu: [-953.337 m, 3196.237 m, -6.398 m]
    baseline_accuracy: 3 mm

  - id: auburn
    scenario: T.8.1
    credit: GAVLab, Auburn University
    local: auburn/test1_rcvr1.dat
    remote: auburn/test1_rcvr2.dat
    settling: 2 min
    # The mean of the receiver's own fixes, good to a few metres.
    position_ecef: [423321.64 m, -5361647.03 m, 3417282.16 m]
    position_accuracy: 3 m
    # The mean of RTKLIB's fixes of these same data.
    baseline_enu: [1.694 m, -0.053 m, 0.030 m]
    baseline_accuracy: 5 mm

  - id: wettzell
    scenario: T.8.2
    credit: BKG, through IGS and EUREF; stations WTZR and WTZZ
    local: wettzell/WTZR00DEU_R_20201770000_01D_30S_MO_120epoch.rnx
    remote: wettzell/WTZZ00DEU_R_20201770000_01D_30S_MO_120epoch.rnx
    ephemerides: [wettzell/ESBC00DNK_R_20201770000_01D_MN.rnx.gz]
    settling: 5 min
    # Station coordinates, with the antenna's 0.071 m above the marker.
    position_ecef: [4075580.3564 m, 931854.0647 m, 4801568.3345 m]
    position_accuracy: 0.1 m
    baseline_enu: [-0.4179 m, 1.5352 m, 0.0814 m]
    baseline_accuracy: 3 mm

  - id: grace-b
    scenario: T.7.3
    credit: NASA/JPL; GPS orbits by CODE, University of Bern
    local: grace-b/GRCB2080.10D
    ephemerides: [grace-b/COD15941.EPH, grace-b/COD15942.EPH, grace-b/COD15943.EPH]
    settling: 30 min
    orbit: grace-b/grcb_truth.csv
    antenna_height: 0.45 m
    mass: 480 kg
    area: 1 m^2

files:
  wettzell/ESBC00DNK_R_20201770000_01D_MN.rnx.gz:
    sha256: 3b930e79ec15c384622425a61f21f1f13f5980b9025f0a788de2882cf8898274
    url: https://raw.githubusercontent.com/nav-solutions/data/93250cd6baa91c402845aa6d4bf791568d75bdff/NAV/V3/ESBC00DNK_R_20201770000_01D_MN.rnx.gz
  wettzell/WTZR00DEU_R_20201770000_01D_30S_MO_120epoch.rnx:
    sha256: 95d20f3a80c03284d06055ab67f8dbdc801057ba231df46d164c15884fa886a3
    url: https://raw.githubusercontent.com/neilberkman/sidereon/ef0c695786c2f8d4e74e351f3cc131767ffcc86b/crates/sidereon-core/tests/fixtures/obs/WTZR00DEU_R_20201770000_01D_30S_MO_120epoch.rnx
  wettzell/WTZZ00DEU_R_20201770000_01D_30S_MO_120epoch.rnx:
    sha256: 8ffeea547a2f588cdacae418610259f17af97cc18d2c1557251c48e36fcde736
    url: https://raw.githubusercontent.com/neilberkman/sidereon/ef0c695786c2f8d4e74e351f3cc131767ffcc86b/crates/sidereon-core/tests/fixtures/obs/WTZZ00DEU_R_20201770000_01D_30S_MO_120epoch.rnx
  auburn/test1_rcvr1.dat:
    sha256: e74e7fccc7979ef6d17c254daadc8c8471557d6d3f4b70f5140f58cfb1122ce9
    url: https://raw.githubusercontent.com/GAVLab/novatel/acbec77b942748976f31a3cfc6d6765009a8f4a1/examples/NovatelData/test1_rcvr1.dat
  auburn/test1_rcvr2.ASC:
    sha256: fcd85a36871b2cd7c216685a8d77b76a3597719778dd1da2096be85d1cb0bbb0
    url: https://raw.githubusercontent.com/GAVLab/novatel/acbec77b942748976f31a3cfc6d6765009a8f4a1/examples/NovatelData/test1_rcvr2.ASC
  auburn/test1_rcvr2.dat:
    sha256: 0f4e2808fc91907b5538cf995a553f9669007e053cda79bcb542398a1e703398
    url: https://raw.githubusercontent.com/GAVLab/novatel/acbec77b942748976f31a3cfc6d6765009a8f4a1/examples/NovatelData/test1_rcvr2.dat
  geonet/07590920.05n:
    sha256: eb26dce205b59269147035be49db481d38dc51bb8601dac6e84c0c868bb8094a
    url: https://raw.githubusercontent.com/tomojitakasu/RTKLIB/71db0ffa0d9735697c6adfd06fdf766d0e5ce807/test/data/rinex/07590920.05n
  geonet/07590920.05o:
    sha256: 8474af556633e9c03293a8fb1e2c1f55180b42336b17574a84fda06eb6a02f9e
    url: https://raw.githubusercontent.com/tomojitakasu/RTKLIB/71db0ffa0d9735697c6adfd06fdf766d0e5ce807/test/data/rinex/07590920.05o
  geonet/30400920.05o:
    sha256: 732ba88d70412b6a70c145494a8030f79b844e99bd5225d0e7b7d982d2e2b540
    url: https://raw.githubusercontent.com/tomojitakasu/RTKLIB/71db0ffa0d9735697c6adfd06fdf766d0e5ce807/test/data/rinex/30400920.05o
  grace-b/COD15941.EPH:
    sha256: 92f4c19e68fd8b5f4c689049286fc010eac7fdcbabc993ba09ec79698e1df1a8
    url: https://raw.githubusercontent.com/sammmlow/LEOGPS/f295b41f95e236e4e303f143ccd7f3f84254beb4/input/COD15941.EPH
  grace-b/COD15942.EPH:
    sha256: b9feb9778e69a90cc46d303d5c3207a346c9d1975728e51be3f7958d733775d4
    url: https://raw.githubusercontent.com/sammmlow/LEOGPS/f295b41f95e236e4e303f143ccd7f3f84254beb4/input/COD15942.EPH
  grace-b/COD15943.EPH:
    sha256: d2d27e0be698c2a2614fc82ee0bf2a20c0795de769086544f0aaf8a539f90e16
    url: https://raw.githubusercontent.com/sammmlow/LEOGPS/f295b41f95e236e4e303f143ccd7f3f84254beb4/input/COD15943.EPH
  grace-b/GRCB2080.10D:
    sha256: 4468677182346bc45d610ebca6dccc70c318b891044d57fafb122465856924b1
    url: https://raw.githubusercontent.com/sammmlow/LEOGPS/fc5e4e1073a38564a0b0075dda7fa0c42ada2b6c/input/GRCB2080.10D
  grace-b/grcb_truth.csv:
    sha256: 6563f22231d3a489419a762b9009709de65e4f593336aedf0de84ec80065f45c
    url: https://raw.githubusercontent.com/sammmlow/LEOGPS/fc5e4e1073a38564a0b0075dda7fa0c42ada2b6c/reference/grcb_truth.csv
  novatel/test2_rcvr1.dat:
    sha256: 2cc97f45cd1ac4121593abb2df82f015995087523aef76904e7d648d751273f5
    url: https://raw.githubusercontent.com/GAVLab/novatel/acbec77b942748976f31a3cfc6d6765009a8f4a1/examples/NovatelData/test2_rcvr1.dat
  novatel/test2_rcvr1_decompressed.ASC:
    sha256: 7a3f4e057bf764ff489a23bea69bab7549c140e1ed177d21320f725df2a4f4d1
    url: https://raw.githubusercontent.com/GAVLab/novatel/acbec77b942748976f31a3cfc6d6765009a8f4a1/examples/NovatelData/test2_rcvr1_decompressed.ASC
  novatel/OnceEachAgain.ASC:
    sha256: 92fa86432749e22900268d32b36daab4de7c5b800318993c04fbbdb0d2914478
    url: https://raw.githubusercontent.com/GAVLab/novatel/acbec77b942748976f31a3cfc6d6765009a8f4a1/tests/test_data/OnceEachAgain.ASC
  novatel/OnceEachAgain.GPS:
    sha256: 34973c3e11ab162ac9bcfef906ec1e4e20fd9c7da5f06970cc591ba96a9ad10e
    url: https://raw.githubusercontent.com/GAVLab/novatel/acbec77b942748976f31a3cfc6d6765009a8f4a1/tests/test_data/OnceEachAgain.GPS
  novatel/OneEach.ASC:
    sha256: e3f21898f7e503f9fe6b6ef0d86e5cc29daf17a6b7cb76fb81730217b2a3c6ab
    url: https://raw.githubusercontent.com/GAVLab/novatel/acbec77b942748976f31a3cfc6d6765009a8f4a1/tests/test_data/OneEach.ASC
  novatel/rxstatus.gps:
    sha256: 8606ba7ee395ad82f84ae3e76df57584da2ac143d63fbb31f3167787d2b0c4af
    url: https://raw.githubusercontent.com/novatel/novatel_oem7_driver/0c0e135b71c5920b845982358f6c7ec71a952b5e/src/novatel_oem7_driver/test/rxstatus.gps
  novatel/oemv_200911218.gps:
    sha256: 65c4e666c73598fac9a0dc0b915d340a606daa9628dc26cc81f1812f7dfa4d36
    url: https://raw.githubusercontent.com/tomojitakasu/RTKLIB/71db0ffa0d9735697c6adfd06fdf766d0e5ce807/test/data/rcvraw/oemv_200911218.gps
  rinex/brdc3490.24n:
    sha256: 10bbfd0d18c717b60c5483c4d3cc982735eb075fdebab8e0ed1be47b3d9e62a5
    url: https://raw.githubusercontent.com/WindLX/gnc_prj/fde142f7e5bc5227e269eba46bddd3b7ed036bc9/data/navigations/brdc3490.24n
  rinex/14601736.18n:
    sha256: e9dbf92894f56a6f3664518f768242ffc58a70bd6d96cdd13be7d905a30cf903
    url: https://raw.githubusercontent.com/geospace-code/georinex/95ef1d8e7150f998a1b5a429090cadb429128648/src/georinex/tests/data/14601736.18n
  rinex/14601736.18o:
    sha256: 1ed2928a0ceca1addb02e6cb6e54a7f262dddc3af198d2be2caf0d06605f1fe8
    url: https://raw.githubusercontent.com/geospace-code/georinex/95ef1d8e7150f998a1b5a429090cadb429128648/src/georinex/tests/data/14601736.18o
  rinex/BRDC00IGS_R_20201360000_01D_MN.rnx:
    sha256: 5e79e517c845479c55bb109e95e1d7ed41d6a02de381c53d633abf819b6b0e63
    url: https://raw.githubusercontent.com/geospace-code/georinex/95ef1d8e7150f998a1b5a429090cadb429128648/src/georinex/tests/data/BRDC00IGS_R_20201360000_01D_MN.rnx
  rinex/P43300USA_R_20190012056_17M_15S_MO.crx:
    sha256: 1768fb1d5eeee661382f2dadaa3a94c7d5427deca140d40aa8947390485c29b5
    url: https://raw.githubusercontent.com/geospace-code/georinex/95ef1d8e7150f998a1b5a429090cadb429128648/src/georinex/tests/data/P43300USA_R_20190012056_17M_15S_MO.crx
  rinex/ac660270.18o.Z:
    sha256: bcc85efcb0e009e3b285cfd8802c09abf7813a6fbc900853ae506ba30f955d66
    url: https://raw.githubusercontent.com/geospace-code/georinex/95ef1d8e7150f998a1b5a429090cadb429128648/src/georinex/tests/data/ac660270.18o.Z
  rinex/pixel6.23o:
    sha256: b9224afaf3984f8cf61476c6008aec5bc0d492413da1f50f7afacb2c4ef7ba3d
    url: https://raw.githubusercontent.com/Stanford-NavLab/gnss_lib_py/7b071d3b6e1125a541416cee9b8b82c62de26664/data/unit_test/android/rinex_obs/pixel6.23o
  rinex/16dBatt_no_interference_coldstart.nav.gz:
    sha256: 628c69b1340a2186408fd0653c1f5a05c81201147abd0026b56534e612bc05bd
    url: https://raw.githubusercontent.com/nav-solutions/data/93250cd6baa91c402845aa6d4bf791568d75bdff/NAV/V3/16dBatt_no_interference_coldstart.nav.gz
  rinex/16dBatt_no_interference_coldstart.obs.gz:
    sha256: e8c241193632769c2739067c627869cdbcfd51513c6ad208a340376f9ce72cf6
    url: https://raw.githubusercontent.com/nav-solutions/data/93250cd6baa91c402845aa6d4bf791568d75bdff/OBS/V3/16dBatt_no_interference_coldstart.obs.gz
  rinex/ACOR00ESP_R_20213550000_01D_30S_MO.crx:
    sha256: bddc4506d2b751c76290c5ba37b2a974741398bacd2c1538c739834cf10ce706
    url: https://raw.githubusercontent.com/nav-solutions/data/93250cd6baa91c402845aa6d4bf791568d75bdff/CRNX/V3/ACOR00ESP_R_20213550000_01D_30S_MO.crx
  rinex/KMS300DNK_R_20221591000_01H_30S_MO.crx:
    sha256: 5f215f9ac2593f8186f9eccd891a28644bf373193ec9fe1b9508c7cba2283143
    url: https://raw.githubusercontent.com/nav-solutions/data/93250cd6baa91c402845aa6d4bf791568d75bdff/CRNX/V3/KMS300DNK_R_20221591000_01H_30S_MO.crx
  rinex/KMS300DNK_R_20221591000_01H_MN.rnx.gz:
    sha256: 2bae4217cb71ad4a2b9c0067bd1c5b56915e42d2007a94e91eb408468cc4763f
    url: https://raw.githubusercontent.com/nav-solutions/data/93250cd6baa91c402845aa6d4bf791568d75bdff/NAV/V4/KMS300DNK_R_20221591000_01H_MN.rnx.gz
  rinex/KOSG0010.95O:
    sha256: c4572f3f1b4ddfae2a3c99463fb51ff78cb39fb660a022b582fe44311c424ff7
    url: https://raw.githubusercontent.com/nav-solutions/data/93250cd6baa91c402845aa6d4bf791568d75bdff/OBS/V2/KOSG0010.95O
  rinex/delf0010.21d:
    sha256: ba42e433b654e35a9b02de88a1a684bf4dbcf164808354568526eec5537b6ec0
    url: https://raw.githubusercontent.com/nav-solutions/data/93250cd6baa91c402845aa6d4bf791568d75bdff/CRNX/V1/delf0010.21d
  rinex/aiub0000.00o:
    sha256: df5fdae6840018c2185443bd4e5de4de921c991542ef54f0991bfa29843c0875
    url: https://raw.githubusercontent.com/CS-SI/Orekit/fe4aee843fbf8f7e9dfddaa92725ef3dda20d52b/src/test/resources/rinex/aiub0000.00o
  rinex/cycle-slip.00o:
    sha256: 241561151e7248a432d2e31fba1a383ccb58dacb6343cd137eb87a21da893f41
    url: https://raw.githubusercontent.com/CS-SI/Orekit/fe4aee843fbf8f7e9dfddaa92725ef3dda20d52b/src/test/resources/rinex/cycle-slip.00o
  models/GGM01S.gfc:
    sha256: 3870eac9ca4c686a42a3870f3456893de89434ef0dd01fdf25fcf26ae39c7ae8
    url: https://raw.githubusercontent.com/sisl/SatelliteDynamics.jl/aa365cd37b235af61715f968f9cb17e4336b60e8/data/GGM01S.gfc
  models/lambda_golden.json:
    sha256: 8f369362a5b6871aaf82f5fc109f374c8ecc237bb34dd99236cef673771ed499
    url: https://raw.githubusercontent.com/neilberkman/sidereon/ef0c695786c2f8d4e74e351f3cc131767ffcc86b/crates/sidereon-core/tests/fixtures/lambda_golden.json
  fujisawa/3034265G.21O:
    sha256: ccf85efb98cab9b5722e31d1da925cc273ddc65cb8622f71f0b6feb2973253a0
    url: https://raw.githubusercontent.com/hirokawa/cssrlib-data/1ce510fad753a4d9599b3fc2a83053cfd7408120/data/doy2021-265/3034265G.21O
  fujisawa/SEPT265G.21O:
    sha256: 22a0a400db2804cbc368dc56f86783e034d4e5c39aaffe5c340efff43e5c317f
    url: https://raw.githubusercontent.com/hirokawa/cssrlib-data/1ce510fad753a4d9599b3fc2a83053cfd7408120/data/doy2021-265/SEPT265G.21O
  fujisawa/SEPT2650.21P:
    sha256: 391c73c264f6d26448f29686af66ad7568d2d766b646f5c1c073ce10733bac6d
    url: https://raw.githubusercontent.com/hirokawa/cssrlib-data/1ce510fad753a4d9599b3fc2a83053cfd7408120/data/doy2021-265/SEPT2650.21P
  javad/log_24h.15o:
    sha256: b2bbe60d33d2723ee6fc428dc553b0d7b111238d0e0a2baa2dbd0d155c79425d
    url: https://raw.githubusercontent.com/yandld/nav_matlab/baff462910a888e9ecb7e29a7de9c1f656f4e568/example/gps_spp_test/easysuite/log_24h.15o
  javad/log_r.15o:
    sha256: 63986ab9fda6d6fead21377c64b97b4853b378a72ddf55acbe8a7b06a5c20ffe
    url: https://raw.githubusercontent.com/yandld/nav_matlab/baff462910a888e9ecb7e29a7de9c1f656f4e568/example/gps_spp_test/easysuite/log_r.15o
  javad/log_24h.15n:
    sha256: cda9c6961a4d94e84ee5236d6dff220df41c18c1f2f20ab7b411937a0f8ecc06
    url: https://raw.githubusercontent.com/yandld/nav_matlab/baff462910a888e9ecb7e29a7de9c1f656f4e568/example/gps_spp_test/easysuite/log_24h.15n
  grace-b/igs05.atx:
    sha256: b6d0f642d0732da90254ab843c2a21d78c7f4bb11f76a3f23a69b888aba94e9c
    url: https://raw.githubusercontent.com/tomojitakasu/RTKLIB/71db0ffa0d9735697c6adfd06fdf766d0e5ce807/data/igs05.atx
