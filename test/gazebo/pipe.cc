// Gazebo's topics as lines of "TOPIC JSON", because Gazebo 8 from conda-forge has no Python transport.
//
//   pipe [hear|send TOPIC TYPE]...
//
// What it hears goes to stdout, and what it is to send comes from stdin. It ends with stdin.

#include <cstdlib>
#include <iostream>
#include <map>
#include <mutex>
#include <string>

#include <google/protobuf/util/json_util.h>
#include <gz/msgs/Factory.hh>
#include <gz/transport/Node.hh>

namespace json = google::protobuf::util;

void require(bool condition, const std::string &complaint) {
  if (condition) return;
  std::cerr << "pipe: " << complaint << std::endl;
  std::_Exit(1);
}

void print(const char *data, size_t size, const gz::transport::MessageInfo &info) {
  static std::mutex output;
  const auto message = gz::msgs::Factory::New(info.Type());
  json::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string text;
  require(message->ParseFromArray(data, size) &&
              json::MessageToJsonString(*message, &text, options).ok(),
          "cannot read " + info.Topic());
  const std::lock_guard lock(output);
  std::cout << info.Topic() << ' ' << text << std::endl;
}

int main(int count, char **arguments) {
  std::cin.tie(nullptr);  // or reading would flush stdout without the lock
  gz::transport::Node node;
  std::map<std::string, std::pair<std::string, gz::transport::Node::Publisher>> outlets;
  for (int i = 1; i + 2 < count; i += 3) {
    const std::string way = arguments[i], topic = arguments[i + 1], type = arguments[i + 2];
    require(gz::msgs::Factory::New(type) != nullptr, "there is no type " + type);
    if (way == "hear") {
      require(node.SubscribeRaw(topic, print, type), "cannot hear " + topic);
    } else {
      outlets[topic] = {type, node.Advertise(topic, type)};
    }
  }
  for (std::string topic, text; std::cin >> topic && std::getline(std::cin, text);) {
    auto &[type, publisher] = outlets.at(topic);
    const auto message = gz::msgs::Factory::New(type);
    require(json::JsonStringToMessage(text, message.get()).ok() && publisher.Publish(*message),
            "cannot send" + text + " on " + topic);
  }
}
