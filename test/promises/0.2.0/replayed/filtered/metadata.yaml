rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 30000000000
  files:
  - duration:
      nanoseconds: 30000000000
    message_count: 247
    path: filtered.mcap
    starting_time:
      nanoseconds_since_epoch: 0
  message_count: 247
  relative_file_paths:
  - filtered.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 0
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 61
    topic_metadata:
      name: /lead/cmd_vel
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/Twist
      type_description_hash: 
        RIHS01_9c45bf16fe0983d80e3cfe750d6835843d265a9a6c46bd2e609fcddde6fb8d2a
  - message_count: 61
    topic_metadata:
      name: /wing/cmd_vel
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/Twist
      type_description_hash: 
        RIHS01_9c45bf16fe0983d80e3cfe750d6835843d265a9a6c46bd2e609fcddde6fb8d2a
  - message_count: 61
    topic_metadata:
      name: /safety_filter/status
      offered_qos_profiles: ''
      serialization_format: cdr
      type: scbf_safety/msg/FilterStatus
      type_description_hash: 
        RIHS01_c3a5a4717851af5bc984f6db136ad39230a8241fe169144f10ff4415560247bf
  - message_count: 61
    topic_metadata:
      name: /safety_filter/guard
      offered_qos_profiles: ''
      serialization_format: cdr
      type: scbf_safety/msg/GuardStatus
      type_description_hash: 
        RIHS01_623bedb89cf96f80f6d29590024ca248ffabfb7e43b09d8d999cfb8918317072
  - message_count: 3
    topic_metadata:
      name: /safety_filter/interventions
      offered_qos_profiles: ''
      serialization_format: cdr
      type: scbf_safety/msg/Intervention
      type_description_hash: 
        RIHS01_207c00e7e3da30e5646a85e090ada8e1dc339949d586e04345721a72a169ba85
  version: 8
