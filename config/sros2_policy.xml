<?xml version="1.0" encoding="UTF-8"?>
<!-- Who may do what at the junction /north_gate: see docs/operation.md. Copy the enclave of the
     car for each vehicle, and rename the namespace to yours. -->
<policy version="0.2.0">
  <enclaves>
    <enclave path="/north_gate/coordinator">
      <profiles>
        <profile ns="/north_gate" node="coordinator">
          <topics subscribe="ALLOW">
            <topic>cav_states</topic>
            <topic>cav_responses</topic>
            <topic>perception</topic>
            <topic>indicators</topic>
            <topic>crossing_order</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>plan</topic>
            <topic>cycles</topic>
            <topic>markers</topic>
            <topic>~/transition_event</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/north_gate/sensor">
      <profiles>
        <profile ns="/north_gate" node="objects_adapter">
          <topics subscribe="ALLOW">
            <topic>/perception/object_recognition/tracking/objects</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>perception</topic>
            <topic>indicators</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/car_1">
      <profiles>
        <!-- Add the topics of the car's own stack that lie outside its namespace. -->
        <profile ns="/car_1" node="on_board">
          <topics subscribe="ALLOW">
            <topic>/north_gate/plan</topic>
            <topic>/car_1/*</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>/north_gate/cav_states</topic>
            <topic>/north_gate/cav_responses</topic>
            <topic>/car_1/*</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
