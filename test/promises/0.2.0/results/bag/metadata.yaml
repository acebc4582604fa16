rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 30000000000
  files:
  - duration:
      nanoseconds: 30000000000
    message_count: 566
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 0
  message_count: 566
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 0
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 61
    topic_metadata:
      name: /lead/odom
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 61
    topic_metadata:
      name: /wing/odom
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 61
    topic_metadata:
      name: /obstacles
      offered_qos_profiles: ''
      serialization_format: cdr
      type: scbf_safety/msg/ObstacleTrackArray
      type_description_hash: 
        RIHS01_cb10142f545cd4e8e8a6c733d3dd438874982ecca32859d03dbf376e51fba6f9
  - message_count: 7
    topic_metadata:
      name: /lead/route
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Path
      type_description_hash: 
        RIHS01_1957a5bb3cee5da65c4e52e52b65a93df227efce4c20f8458b36e73066ca334b
  - message_count: 7
    topic_metadata:
      name: /wing/route
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Path
      type_description_hash: 
        RIHS01_1957a5bb3cee5da65c4e52e52b65a93df227efce4c20f8458b36e73066ca334b
  - message_count: 61
    topic_metadata:
      name: /lead/cmd_vel_nominal
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/Twist
      type_description_hash: 
        RIHS01_9c45bf16fe0983d80e3cfe750d6835843d265a9a6c46bd2e609fcddde6fb8d2a
  - message_count: 61
    topic_metadata:
      name: /wing/cmd_vel_nominal
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/Twist
      type_description_hash: 
        RIHS01_9c45bf16fe0983d80e3cfe750d6835843d265a9a6c46bd2e609fcddde6fb8d2a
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
