// Only ever compiled: it instantiates the standard containers and algorithms for several types.
#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

template <typename Key> struct Table {
    std::map<Key, std::vector<std::string>> rows;
    std::unordered_map<std::string, std::shared_ptr<Key>> keys;

    void add(const Key &key, const std::string &name)
    {
        rows[key].push_back(name);
        keys.emplace(name, std::make_shared<Key>(key));
    }

    std::vector<Key> select(const std::function<bool(const Key &)> &is_wanted) const
    {
        std::vector<Key> found;
        for (const auto &[name, key] : keys)
            if (is_wanted(*key))
                found.push_back(*key);
        std::sort(found.begin(), found.end());
        return found;
    }
};

template struct Table<int>;
template struct Table<std::string>;
template struct Table<std::pair<long, double>>;
