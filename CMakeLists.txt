cmake_minimum_required(VERSION 3.21)
project(cav_coordinator)

set(message_dependencies builtin_interfaces diagnostic_msgs geometry_msgs std_msgs)
foreach(package ament_cmake ament_cmake_python rosidl_default_generators ${message_dependencies})
  find_package(${package} REQUIRED)
endforeach()

# The ROS wheels export include paths of the machine that built them, which CMake rejects.
# A stock install has none of those.
get_directory_property(imported IMPORTED_TARGETS)
list(FILTER imported INCLUDE REGEX "__rosidl_generator_py$")
foreach(target IN LISTS imported)
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  if(folders)
    list(FILTER folders EXCLUDE REGEX "^/opt/python/")
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${folders}")
  endif()
endforeach()

file(GLOB messages CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES ${message_dependencies})

# rosidl has already called ament_python_install_package, and a second call fails. So the modules
# go into the same folder by hand, after the interfaces, so that this __init__.py wins.
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION ${PYTHON_INSTALL_DIR}/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE)
install(PROGRAMS scripts/coordinator scripts/fake_vehicles scripts/objects_adapter scripts/on_board
  scripts/recorder scripts/roadside_link scripts/car_link DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS scripts/cav-coordinator DESTINATION bin)
install(DIRECTORY launch config DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
