<?xml version="1.0" encoding="UTF-8"?>
<!-- Frees each message's buffer after use. By default every slot of a queue keeps the size of the
     largest message that it ever held, so a few huge ones now and then grow the process for hours. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <data_reader profile_name="cav_coordinator_reader" is_default_profile="true">
    <historyMemoryPolicy>DYNAMIC</historyMemoryPolicy>
    <qos><data_sharing><kind>OFF</kind></data_sharing></qos>
  </data_reader>
  <data_writer profile_name="cav_coordinator_writer" is_default_profile="true">
    <historyMemoryPolicy>DYNAMIC</historyMemoryPolicy>
    <qos><data_sharing><kind>OFF</kind></data_sharing></qos>
  </data_writer>
</profiles>
