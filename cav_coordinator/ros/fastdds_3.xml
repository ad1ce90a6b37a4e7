<?xml version="1.0" encoding="UTF-8"?>
<!-- The nodes' profile for Fast DDS 3, unless the environment names another. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <data_reader profile_name="cav_coordinator_reader" is_default_profile="true">
    <!-- Free each buffer after use. By default every slot of a queue keeps the size of the largest
         message that it ever held, so a huge one now and then grows the process for hours. -->
    <historyMemoryPolicy>DYNAMIC</historyMemoryPolicy>
    <qos><data_sharing><kind>OFF</kind></data_sharing></qos>
  </data_reader>
  <data_writer profile_name="cav_coordinator_writer" is_default_profile="true">
    <historyMemoryPolicy>DYNAMIC</historyMemoryPolicy>
    <qos><data_sharing><kind>OFF</kind></data_sharing></qos>
    <!-- One packet for each datagram, so that a loss costs one packet and is repaired at once.
         By default a plan is one datagram of many packets, which a lossy link never gets whole. -->
    <propertiesPolicy>
      <properties>
        <property><name>fastdds.max_message_size</name><value>1400</value></property>
      </properties>
    </propertiesPolicy>
    <times>
      <heartbeat_period><sec>0</sec><nanosec>20000000</nanosec></heartbeat_period>
    </times>
  </data_writer>
</profiles>
