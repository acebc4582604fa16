version: 1
description: >-
  A day's survey with a filter aboard each of three boats. They leave the berth, one of them late,
  survey their lanes and berth again. On the way a ferry crosses, a pilot takes over one boat, a zone
  is added for a diver, and one radio fails.
duration: 600
decentralised: true

filter:
  agents: [usv1, usv2]  # usv3 is not ready yet
  limits: {turn_rate: 0.4, min_speed: 0, max_speed: 2, acceleration: 0.4}
  separation: 10
  period: 0.5
  source_timeout: 2
  keep_out:
    quay: [[-120, -15], [120, -15], [120, 0], [-120, 0]]
  zone_margin: 8
  berths:
    home: [[-60, -2], [60, -2], [60, 60], [-60, 60]]  # five separations beyond the berths
  berth_distance: 2
  berth_speed: 0.5
  overrides:
    usv1: {mmsi: 257000001}
    usv2: {mmsi: 257000002}
    usv3: {mmsi: 257000003}

guidance: {lookahead: 12, heading_gain: 0.5}

agents:
  - id: usv1
    mmsi: 257000001
    position: [-7, 4]
    departs: 0
    route: [[-16, 20], [-60, 60], [-60, 220], [-36, 220], [-36, 60], [-18, 24], [-7, 4]]
    speed: [0.5, 1.5, 1.5, 1.5, 1.5, 0.5, 0.5]
    stops: true
  - id: usv2
    mmsi: 257000002
    position: [0, 4]
    departs: 0
    route: [[0, 20], [-12, 60], [-12, 220], [12, 220], [12, 60], [0, 27], [0, 4]]
    speed: [0.5, 1.5, 1.5, 1.5, 1.5, 0.5, 0.5]
    stops: true
  - id: usv3
    mmsi: 257000003
    position: [7, 4]
    departs: 50
    route: [[16, 20], [36, 60], [36, 220], [60, 220], [60, 60], [18, 24], [7, 4]]
    speed: [0.5, 1.5, 1.5, 1.5, 1.5, 0.5, 0.5]
    stops: true

obstacles:
  - {id: 257000100, name: FJORDPRINS, position: [310, 130], velocity: [-3, 0], safety_radius: 25}

faults:
  - {kind: dead_radio, body: usv3, start: 270, end: 330}

actions:
  - {at: 50, kind: set, parameters: {peers: [usv1, usv2, usv3]}}
  - {at: 205, kind: takeover, agent: usv2, turn_rate: 0.12}
  - {at: 225, kind: hand_back, agent: usv2}
  - {at: 240, kind: set, parameters: {keep_out.diver: [-45, 85, -27, 85, -27, 103, -45, 103]}}
  - {at: 285, kind: dismiss, body: usv3}
