# Serves both colcon and pip: setup.py runs this file to generate the messages.
cmake_minimum_required(VERSION 3.16)
project(scbf_safety)

option(SCBF_PREPARE "Install the nodes' dependencies from pip, and compile the kernels" ON)
set(SCBF_PYTHON "" CACHE FILEPATH "A Python for the nodes that has their dependencies already")

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)

set(message_dependencies builtin_interfaces geometry_msgs std_msgs)
foreach(package IN LISTS message_dependencies)
  find_package(${package} REQUIRED)
endforeach()

# The ROS wheels export include folders of the machine that built them, which CMake refuses.
find_package(service_msgs QUIET)  # Every service uses it, except on Humble.
foreach(package IN LISTS message_dependencies ITEMS service_msgs)
  set(target ${package}::${package}__rosidl_generator_py)
  if(TARGET ${target})
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    set(existing "")
    foreach(folder IN LISTS folders)
      if(EXISTS "${folder}")
        list(APPEND existing "${folder}")
      endif()
    endforeach()
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${existing}")
  endif()
endforeach()

file(GLOB messages RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg)
file(GLOB services RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} ${services}
  DEPENDENCIES ${message_dependencies})

# `ros2 run scbf_safety NAME` is `scbf node NAME`.
set(to_prefix ../..)
foreach(name safety_filter nmea mavlink formation simulator)
  set(command "\"node\", \"${name}\", ")
  configure_file(cmake/executable.py.in bin/${name} @ONLY)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/bin/${name}" DESTINATION lib/${PROJECT_NAME})
endforeach()
set(command "")
configure_file(cmake/executable.py.in lib/scbf @ONLY)
install(PROGRAMS "${PROJECT_BINARY_DIR}/lib/scbf" DESTINATION lib/${PROJECT_NAME})
set(to_prefix ..)
configure_file(cmake/executable.py.in bin/scbf @ONLY)
install(PROGRAMS "${PROJECT_BINARY_DIR}/bin/scbf" DESTINATION bin)

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "*.pyc" EXCLUDE)
install(DIRECTORY examples/gazebo DESTINATION share/${PROJECT_NAME}/examples
  PATTERN "*.pyc" EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" TIMEOUT 1800)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# rosidl claims this Python package with an empty __init__.py, which ament_cmake_python installs as
# late as in ament_package() since version 2.8.7. So ours comes after that, file by file, leaving
# out what `make setup` generates into the source tree.
file(GLOB_RECURSE sources RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS ${PROJECT_NAME}/*)
list(FILTER sources EXCLUDE REGEX "^${PROJECT_NAME}/(msg|srv)/|/(__pycache__|compiled)/|\\.so$")
foreach(source IN LISTS sources)
  get_filename_component(folder "${source}" DIRECTORY)
  install(FILES "${source}" DESTINATION "${PYTHON_INSTALL_DIR}/${folder}")
endforeach()
install(FILES ${messages} DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/definitions")
install(FILES package.xml DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")  # for __version__

if(SCBF_PREPARE)
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  # With DESTDIR the files are staged for a package, and will run somewhere else.
  install(CODE "
    if(\"\$ENV{DESTDIR}\" STREQUAL \"\")
      execute_process(COMMAND \"${Python3_EXECUTABLE}\" \"${PROJECT_SOURCE_DIR}/cmake/prepare.py\"
        \"--packages=\${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}\"
        \"--own=\${CMAKE_INSTALL_PREFIX}/opt/${PROJECT_NAME}\" \"--python=${SCBF_PYTHON}\")
    endif()")
endif()
