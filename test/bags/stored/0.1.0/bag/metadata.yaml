rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 2000000000
  files:
  - duration:
      nanoseconds: 2000000000
    message_count: 47
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1750000000000000000
  message_count: 47
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1750000000000000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 21
    topic_metadata:
      name: /gate/cav_states
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cav_coordinator/msg/CavState
      type_description_hash: 
        RIHS01_2f298326456444c22ff727a0bcd5fc481764e43aa05eebf35ac7da7bc21ac31d
  - message_count: 21
    topic_metadata:
      name: /gate/perception
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cav_coordinator/msg/Perception
      type_description_hash: 
        RIHS01_087d124b32df38d80fa0f75f4e95a1a9a84e9c2698df3dec897b0f0cef270d65
  - message_count: 5
    topic_metadata:
      name: /gate/cycles
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cav_coordinator/msg/Cycle
      type_description_hash: 
        RIHS01_7ab8aeb78edc4cf7bb8a8fa7fd23122b56a15ede307170bd1335b80792fe6087
  version: 8
