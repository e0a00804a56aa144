// Stores a node with the given name in the server at the given address, and reads it back.
#include <nexus/client.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  try {
    nexus::client::Client client(argv[1]);
    // By way of a packed record, whose code is in a library of its own.
    nexus::packed::Builder builder;
    const nexus::packed::View record(builder.Add("names", nexus::client::List({argv[2]})).Finish());
    const nexus::v1::Value name = record["names"].ToValue().list_value().values(0);
    const uint64_t id = client.CreateNode({"Consumer"}, {{"name", name}});
    const nexus::v1::Node node = client.BeginRead().GetNode(id);
    std::cout << id << ' ' << node.properties().at("name").string_value() << '\n';
    return 0;
  } catch (const nexus::client::Error& error) {
    std::cerr << nexus::v1::ErrorCode_Name(error.code()) << '\n';
    return 1;
  }
}
