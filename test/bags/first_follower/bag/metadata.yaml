rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 15253803632
  files:
  - duration:
      nanoseconds: 15253803632
    message_count: 248
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1798092564996966533
  message_count: 248
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1798092564996966533
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 31
    topic_metadata:
      name: /gate/plan
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cav_coordinator/msg/Plan
      type_description_hash: 
        RIHS01_c08a35dba2de563c458a18a162bcdd03fe15fb98af67cada15774a63a26f87ca
  - message_count: 217
    topic_metadata:
      name: /gate/cav_states
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cav_coordinator/msg/CavState
      type_description_hash: 
        RIHS01_2f298326456444c22ff727a0bcd5fc481764e43aa05eebf35ac7da7bc21ac31d
  version: 8
